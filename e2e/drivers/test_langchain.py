"""langchain-neo4j, unchanged, against the real server."""

import pytest
from langchain_core.documents import Document
from langchain_core.embeddings import Embeddings
from langchain_neo4j import Neo4jChatMessageHistory, Neo4jGraph, Neo4jVector
from langchain_neo4j.graphs.graph_document import GraphDocument, Node, Relationship
from langchain_neo4j.vectorstores.utils import DistanceStrategy

TOPICS = ["badger", "worm", "river", "oak"]
TEXTS = ["the badger digs", "a badger eats a worm", "the river floods", "an oak by the river in Wytham"]
METADATA = [{"year": 2020 + i, "kind": "animal" if "badger" in text else "place"} for i, text in enumerate(TEXTS)]


class TopicCounts(Embeddings):
    """Counts a few words, so that what is nearest can be worked out by eye."""

    def embed_query(self, text):
        return [text.count(topic) + 0.01 for topic in TOPICS]

    def embed_documents(self, texts):
        return [self.embed_query(text) for text in texts]


@pytest.fixture
def login(address, auth):
    return {"url": f"bolt://{address}", "username": auth[0], "password": auth[1]}


def texts(documents):
    return [d.page_content for d in documents]


@pytest.mark.parametrize("base_label", [False, True])
def test_graph_documents_and_schema(login, base_label):
    bramble = Node(id="Bramble", type="Badger", properties={"born": 2018})
    wood = Node(id="Wytham", type="Old Wood", properties={"area": 4.2})
    lives = Relationship(source=bramble, target=wood, type="lives in", properties={"since": "spring"})
    document = GraphDocument(nodes=[bramble, wood], relationships=[lives], source=Document("Bramble lives in Wytham"))
    with Neo4jGraph(**login) as graph:
        for _ in range(2):  # the second time must add nothing
            graph.add_graph_documents([document], include_source=True, baseEntityLabel=base_label)
        assert graph.query("MATCH (a:Badger)-[r]->(b:`Old Wood`) RETURN a.born, type(r), r.since, b.id") == [
            {"a.born": 2018, "type(r)": "LIVES_IN", "r.since": "spring", "b.id": "Wytham"}
        ]
        assert graph.query("MATCH (:Document)-[:MENTIONS]->(n) RETURN count(n) AS n") == [{"n": 2}]

        graph.refresh_schema()
        schema = graph.structured_schema
        assert schema["node_props"]["Badger"] == [{"property": "born", "type": "INTEGER"}, {"property": "id", "type": "STRING"}]
        assert schema["rel_props"] == {"LIVES_IN": [{"property": "since", "type": "STRING"}]}
        assert {"start": "Badger", "type": "LIVES_IN", "end": "Old Wood"} in schema["relationships"]
        assert len(schema["metadata"]["constraint"]) == len(schema["metadata"]["index"]) == int(base_label)
        assert "(:Badger)-[:LIVES_IN]->(:Old Wood)" in graph.schema


def test_enhanced_schema(login):
    with Neo4jGraph(**login) as graph:
        # Above 10,000 nodes the library asks the index for the values, and does not scan.
        graph.query("UNWIND range(1, 10001) AS i CREATE (:Worm {soil: ['clay', 'loam'][i % 2]})")
        graph.query("CREATE INDEX FOR (w:Worm) ON (w.soil)")
        graph.query("CREATE (:Badger {born: 2018, tags: ['a']})-[:EATS {count: 3}]->(:Badger {born: 2022, tags: ['a', 'b']})")
    with Neo4jGraph(**login, enhanced_schema=True) as graph:
        properties = graph.structured_schema["node_props"]
        assert sorted(properties["Worm"][0]["values"]) == ["clay", "loam"]
        born, tags = properties["Badger"]
        assert (born["min"], born["max"], tags["max_size"]) == ("2018", "2022", 2)
        assert graph.structured_schema["rel_props"]["EATS"][0]["max"] == "3"


@pytest.mark.parametrize("distance", [DistanceStrategy.EUCLIDEAN_DISTANCE, DistanceStrategy.COSINE])
def test_vector_search(login, distance):
    store = Neo4jVector.from_texts(TEXTS, TopicCounts(), metadatas=METADATA, distance_strategy=distance, **login)
    (best, score), (second, _) = store.similarity_search_with_score("badger", k=2)
    assert texts([best, second]) == TEXTS[:2]
    assert (best.metadata["year"], best.metadata["kind"], score) == (2020, "animal", pytest.approx(1))

    again = Neo4jVector.from_existing_index(TopicCounts(), index_name="vector", **login)
    again.add_texts(["one worm"])
    assert texts(again.similarity_search("worm", k=1)) == ["one worm"]
    assert texts(again.max_marginal_relevance_search("river", k=1)) == [TEXTS[2]]

    fresh = Neo4jVector.from_texts(["only an oak"], TopicCounts(), pre_delete_collection=True, **login)
    assert texts(fresh.similarity_search("badger")) == ["only an oak"]


def test_filtered_search(login):
    store = Neo4jVector.from_texts(TEXTS, TopicCounts(), metadatas=METADATA, **login)
    for condition, wanted in [
        ({"kind": "place"}, [3, 2]),
        ({"year": {"$between": [2021, 2022]}}, [1, 2]),
        ({"$or": [{"year": {"$in": [2020]}}, {"year": {"$gt": 2022}}]}, [0, 3]),
        ({"kind": {"$like": "nim"}, "year": {"$ne": 2020}}, [1]),
    ]:
        assert texts(store.similarity_search("badger", filter=condition)) == [TEXTS[i] for i in wanted], condition


def test_hybrid_search(login):
    store = Neo4jVector.from_texts(TEXTS, TopicCounts(), search_type="hybrid", **login)
    assert texts(store.similarity_search("badger worm", k=1)) == [TEXTS[1]]
    # The embedder does not know the name, so only the text index can find it.
    assert TEXTS[3] in texts(store.similarity_search("worm Wytham", k=2))
    again = Neo4jVector.from_existing_index(TopicCounts(), index_name="vector", keyword_index_name="keyword", search_type="hybrid", **login)
    assert texts(again.similarity_search("oak?", k=1)) == [TEXTS[3]]


def test_embedding_an_existing_graph(login):
    with Neo4jGraph(**login) as graph:
        graph.query("UNWIND $texts AS text CREATE (:Note {body: text})", {"texts": TEXTS})
    store = Neo4jVector.from_existing_graph(TopicCounts(), "Note", "embedding", ["body"], **login)
    assert texts(store.similarity_search("oak", k=1)) == [f"\nbody: {TEXTS[3]}"]


def test_chat_history(login):
    history = Neo4jChatMessageHistory("chat", **login)
    history.add_user_message("Who digs?")
    history.add_ai_message("Badgers.")
    assert [m.content for m in history.messages] == ["Who digs?", "Badgers."]
    history.clear()
    assert history.messages == []
