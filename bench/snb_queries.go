package main

// wholeGraphQuery is an everyday query that reads all of SNB, or of a label or type.
type wholeGraphQuery struct {
	name, cypher string
	// ladybug is the form that gives the same rows on Ladybug's tables. It is empty where we know of none.
	ladybug string
}

var wholeGraphQueries = []wholeGraphQuery{
	{
		name:   "count-by-label",
		cypher: "MATCH (n) RETURN labels(n) AS l, count(*) AS c ORDER BY c DESC",
	},
	{
		name:    "count-by-type",
		cypher:  "MATCH ()-[r]->() RETURN type(r) AS t, count(*) AS c ORDER BY c DESC",
		ladybug: "MATCH ()-[r]->() RETURN label(r) AS t, count(*) AS c ORDER BY c DESC",
	},
	{
		name:   "meta-graph",
		cypher: "MATCH (a)-[r]->(b) RETURN DISTINCT labels(a), type(r), labels(b)",
	},
	{
		name:    "group-scan",
		cypher:  "MATCH (m:Message) RETURN m.length AS l, count(*), avg(m.creationDate % 1000) ORDER BY l",
		ladybug: "MATCH (m:Post:Comment) RETURN m.length AS l, count(*), avg(m.creationDate % 1000) ORDER BY l",
	},
	{
		name:    "regex-scan",
		cypher:  "MATCH (f:Forum) WHERE f.title =~ '(?i).*album 1.*' RETURN count(*)",
		ladybug: "MATCH (f:Forum) WHERE f.title =~ '(?i).*album 1.*' RETURN count(*)",
	},
	{
		name:    "not-in-collected",
		cypher:  "MATCH (:Person)-[:LIKES]->(m:Post) WITH collect(DISTINCT m) AS liked MATCH (p:Post) WHERE NOT p IN liked RETURN count(p)",
		ladybug: "MATCH (p:Post) WHERE NOT EXISTS { MATCH (:Person)-[:LIKES]->(p) } RETURN count(p)",
	},
	{
		name:    "either-order",
		cypher:  "MATCH (a:Person)-[:LIKES]->(:Message)-[:HAS_CREATOR]->(b:Person) WHERE (a.id = 933 AND b.id = 2199023256077) OR (b.id = 933 AND a.id = 2199023256077) RETURN count(*)",
		ladybug: "MATCH (a:Person)-[:LIKES]->(:Post:Comment)-[:HAS_CREATOR]->(b:Person) WHERE (a.id = 933 AND b.id = 2199023256077) OR (b.id = 933 AND a.id = 2199023256077) RETURN count(*)",
	},
	{
		name:    "label-or",
		cypher:  "MATCH (n) WHERE (n:Person OR n:Tag) AND n.id = 933 RETURN count(n)",
		ladybug: "MATCH (n:Person:Tag) WHERE n.id = 933 RETURN count(n)",
	},
	{
		name:    "label-union",
		cypher:  "MATCH (n:Post|Comment {id: 618475290625}) RETURN n.id",
		ladybug: "MATCH (n:Post:Comment {id: 618475290625}) RETURN n.id",
	},
	{
		name:   "top-per-group",
		cypher: "MATCH (p:Person) CALL (p) { MATCH (p)<-[:HAS_CREATOR]-(m) RETURN m.id AS id ORDER BY m.creationDate DESC, m.id LIMIT 3 } RETURN count(id), sum(id % 7)",
	},
	{
		name:    "reachable",
		cypher:  "MATCH (:Person {id: 933})-[:KNOWS*1..5]-(o) RETURN count(DISTINCT o)",
		ladybug: "MATCH (:Person {id: 933})-[:KNOWS*1..5]-(o) RETURN count(DISTINCT o.id)",
	},
	{
		name:    "distances",
		cypher:  "MATCH (a:Person {id: 933}), (b:Person) WHERE a <> b MATCH p = shortestPath((a)-[:KNOWS*]-(b)) RETURN length(p) AS l, count(*) ORDER BY l",
		ladybug: "MATCH (a:Person {id: 933})-[k:KNOWS* SHORTEST 1..30]-(b:Person) WHERE a.id <> b.id RETURN length(k) AS l, count(*) ORDER BY l",
	},
	{
		name:    "edge-range",
		cypher:  "MATCH ()-[l:LIKES]->() WHERE l.creationDate > 1345000000000 RETURN count(l)",
		ladybug: "MATCH ()-[l:LIKES]->() WHERE l.creationDate > 1345000000000 RETURN count(l)",
	},
	{
		name:   "percentiles",
		cypher: "MATCH (m:Message) RETURN percentileDisc(m.length, 0.9), max(m.length), count(DISTINCT m.creationDate)",
	},
	{
		name:   "sort-everything",
		cypher: "MATCH (m:Message) WITH m ORDER BY m.length, m.creationDate, m.id WITH collect(m.id) AS ids RETURN ids[1000]",
	},
}
