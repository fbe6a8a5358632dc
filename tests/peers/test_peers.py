"""quadmill beside other people's software: the reasoner owlrl, and the store Oxigraph."""

import os
import random
import subprocess
import tempfile
import unittest
from pathlib import Path

import owlrl
import pyoxigraph
import rdflib

ROOT = Path(__file__).resolve().parents[2]
QUADMILL = Path(os.environ.get("CARGO_TARGET_DIR", ROOT / "target")) / "debug/quadmill"
PREFIXES = f"@prefix rdfs: <{rdflib.RDFS}> . @prefix owl: <{rdflib.OWL}> . @prefix : <http://x.example/> .\n"

# Each compound class stands on the side where no rule with two data atoms, which only owlrl has, can add anything.
AXIOMS = [
    "{C} rdfs:subClassOf {D}",
    "{C} owl:equivalentClass {D}",
    "{p} rdfs:subPropertyOf {q}",
    "{p} owl:equivalentProperty {q}",
    "{p} owl:inverseOf {q}",
    "{p} a owl:SymmetricProperty",
    "{p} rdfs:domain {C}",
    "{p} rdfs:range {C}",
    "{C} rdfs:subClassOf [ owl:intersectionOf ({D} {E}) ]",
    "{C} owl:unionOf ({D} {E})",
    "{C} owl:oneOf ({x} {y})",
    "[ owl:onProperty {p} ; owl:someValuesFrom owl:Thing ] rdfs:subClassOf {C}",
    "{C} owl:equivalentClass [ owl:onProperty {p} ; owl:hasValue {x} ]",
]
DATA = ["{x} a {C}", "{x} {p} {y}", '{x} {p} "text"']


def random_graph(seed):
    choice = random.Random(seed)

    def fill(template):
        kinds = [("CDE", "Class", 14), ("pq", "property", 9), ("xy", "thing", 6)]
        terms = {key: f":{kind}{choice.randrange(count)}" for keys, kind, count in kinds for key in keys}
        return template.format(**terms) + " .\n"

    return PREFIXES + "".join(map(fill, choice.sample(AXIOMS, 10) + choice.choices(DATA, k=10)))


def about_things(graph):
    def is_ours(term):
        return isinstance(term, rdflib.Literal) or str(term).startswith("http://x.example/")

    return {(s, p, o) for s, p, o in graph if "/thing" in s and is_ours(o) and (is_ours(p) or p == rdflib.RDF.type)}


def dataset(name, *arguments):
    with tempfile.TemporaryDirectory() as out:
        subprocess.run([QUADMILL, "run", *arguments, "--out", out, "--only", name], check=True, capture_output=True)
        return subprocess.check_output([QUADMILL, "cat", out, name, "--format", "nt"])


class Peers(unittest.TestCase):
    def test_without_authority_the_inferences_are_those_of_owlrl(self):
        inferred = 0
        for seed in range(40):
            with tempfile.NamedTemporaryFile("w", suffix=".ttl") as file:
                print(random_graph(seed), file=file, flush=True)
                ours = dataset("closure", file.name, "--set", "schema.authority=false")
                graph = rdflib.Graph().parse(file.name)
            asserted = about_things(graph)
            owlrl.DeductiveClosure(owlrl.OWLRL_Semantics).expand(graph)
            self.assertEqual(about_things(rdflib.Graph().parse(data=ours, format="nt")), about_things(graph), seed)
            inferred += len(about_things(graph) - asserted)
        self.assertGreater(inferred, 300)

    def test_repaired_loads_into_oxigraph(self):
        data = os.environ.get("QUADMILL_DATA")
        text = dataset("repaired", ROOT / "examples/crawl", *([Path(data, "web")] if data else []))
        pyoxigraph.Store().bulk_load(text, pyoxigraph.RdfFormat.N_TRIPLES)
        # A store takes "01" and "1" for one number, so the terms are compared as its parser gives them.
        again = pyoxigraph.serialize(
            pyoxigraph.parse(text, pyoxigraph.RdfFormat.N_TRIPLES), format=pyoxigraph.RdfFormat.N_TRIPLES
        )
        self.assertTrue(text and again == text)


if __name__ == "__main__":
    unittest.main()
