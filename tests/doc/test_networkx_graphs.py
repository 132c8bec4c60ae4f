import json
import pickle

import networkx


def test_a_level_can_be_written_as_graphml(toy, tmp_path):
    graph = toy("porte")["words"].to_networkx()
    verb = {"lemma": "porter", "upos": "VERB", "Person": ["1", "3"]}
    for each in graph, graph.copy(), pickle.loads(pickle.dumps(graph)):
        assert verb in [attrs for _, _, attrs in each.edges(data="attrs")]
    networkx.write_graphml(graph, tmp_path / "words.graphml")
    edges = networkx.read_graphml(tmp_path / "words.graphml").edges(data=True)
    (read,) = (data for _, _, data in edges if data["upos"] == "VERB")
    assert (read["label"], read["weight"], read["Person"]) == ("porte", 1, "1|3")
    assert json.loads(read["attrs"]) == verb
