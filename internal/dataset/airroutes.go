package dataset

// AirRoutes holds the statements that load the data set air-routes, when its directory is the one for
// LOAD CSV. They leave no index behind.
var AirRoutes = []string{
	airNodes + "WHERE row.`~label` = 'airport' CREATE (:Airport {id: toInteger(row.`~id`), code: row.`code:string`, icao: row.`icao:string`, " +
		"desc: row.`desc:string`, region: row.`region:string`, runways: toInteger(row.`runways:int`), longest: toInteger(row.`longest:int`), " +
		"elev: toInteger(row.`elev:int`), country: row.`country:string`, city: row.`city:string`, " +
		"location: [toFloat(row.`lat:double`), toFloat(row.`lon:double`)]})",
	airNodes + "WHERE row.`~label` <> 'airport' CREATE (:$(toUpper(left(row.`~label`, 1)) + substring(row.`~label`, 1)) " +
		"{id: toInteger(row.`~id`), code: row.`code:string`, desc: row.`desc:string`})",
	"LOAD CSV WITH HEADERS FROM 'file:///edges.csv' AS row MATCH (a {id: toInteger(row.`~from`)}), (b {id: toInteger(row.`~to`)}) " +
		"CREATE (a)-[:$(toUpper(row.`~label`)) {dist: toInteger(row.`dist:int`)}]->(b)",
}

const airNodes = "LOAD CSV WITH HEADERS FROM 'file:///nodes.csv' AS row WITH row "
