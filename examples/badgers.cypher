// A wood with two clans of badgers: who lives where, and how the tunnels run.
// Load it into an empty database with: bin/sett run examples/badgers.cypher

CREATE NODE TYPE Badger WITH (name: STRING NOT NULL, born: INT, clan: STRING);
CREATE EDGE TYPE TUNNEL WITH (metres: FLOAT NOT NULL);

CREATE UNIQUE INDEX chamber_name ON :Chamber(name);
CREATE TEXT INDEX chamber_notes ON :Chamber(notes) LANGUAGE "english";
CREATE VECTOR INDEX chamber_position ON :Chamber(position) OPTIONS {metric: "euclidean", dimensions: 3};

// A position is metres east, north and down from the old oak.
UNWIND [
  {name: 'Oak Door',    position: [0.0, 0.0, 0.0],   notes: 'The main entrance, between the roots of the old oak'},
  {name: 'Great Hall',  position: [4.0, 3.0, 1.5],   notes: 'Wide and dry, with fresh bracken for bedding'},
  {name: 'Nursery',     position: [6.0, 8.0, 2.5],   notes: 'The warmest chamber, lined with moss and dry grass'},
  {name: 'Winter Room', position: [10.0, 2.0, 3.0],  notes: 'Deep below the frost, and quiet until spring'},
  {name: 'Crossing',    position: [15.0, 6.0, 2.0],  notes: 'Where the tunnels of both clans meet'},
  {name: 'Clay Pit',    position: [21.0, 1.0, 2.5],  notes: 'Damp walls; it floods after heavy rain'},
  {name: 'Bank Room',   position: [24.0, 9.0, 1.0],  notes: 'Dug into a sandy bank, and easy to widen'},
  {name: 'Brook Door',  position: [30.0, 10.0, 0.0], notes: 'A back entrance by the brook, where the worms are'}
] AS chamber
CREATE (c:Chamber) SET c = chamber;

UNWIND [
  ['Oak Door', 'Great Hall', 5.5],  ['Great Hall', 'Nursery', 6.0],   ['Great Hall', 'Winter Room', 6.5],
  ['Nursery', 'Crossing', 10.0],    ['Winter Room', 'Crossing', 7.0], ['Crossing', 'Clay Pit', 8.0],
  ['Crossing', 'Bank Room', 10.5],  ['Clay Pit', 'Bank Room', 9.0],   ['Bank Room', 'Brook Door', 6.5]
] AS tunnel
MATCH (a:Chamber {name: tunnel[0]}), (b:Chamber {name: tunnel[1]})
CREATE (a)-[:TUNNEL {metres: tunnel[2]}]->(b);

UNWIND [
  ['Bramble', 2018, 'Oak', 'Great Hall'], ['Thistle', 2019, 'Oak', 'Winter Room'],
  ['Acorn', 2024, 'Oak', 'Nursery'],      ['Sorrel', 2024, 'Oak', 'Nursery'],
  ['Teasel', 2017, 'Brook', 'Bank Room'], ['Burdock', 2022, 'Brook', 'Clay Pit']
] AS badger
MATCH (c:Chamber {name: badger[3]})
CREATE (:Badger {name: badger[0], born: badger[1], clan: badger[2]})-[:SLEEPS_IN]->(c);

UNWIND [['Bramble', 'Acorn'], ['Bramble', 'Sorrel'], ['Thistle', 'Acorn'], ['Thistle', 'Sorrel'], ['Teasel', 'Burdock']] AS pair
MATCH (parent:Badger {name: pair[0]}), (cub:Badger {name: pair[1]})
CREATE (parent)-[:PARENT_OF]->(cub);
