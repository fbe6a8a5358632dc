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

AXIOMS = [
    "{C} rdfs:subClassOf {D}",
    "{C} owl:equivalentClass {D}",
    "{p} rdfs:subPropertyOf {q}",
    "{p} owl:equivalentProperty {q}",
    "{p} owl:inverseOf {q}",
    "{p} a owl:SymmetricProperty",
    "{p} a owl:TransitiveProperty",
    "{p} owl:propertyChainAxiom ({q} {r})",
    "{p} owl:propertyChainAxiom ({q} {r} {p})",
    "{p} rdfs:domain {C}",
    "{p} rdfs:range {C}",
    "{C} owl:equivalentClass [ a owl:Class ; owl:intersectionOf ({D} {E}) ]",
    "{C} owl:intersectionOf ({D} {E} [ a owl:Class ; owl:onProperty {p} ; owl:someValuesFrom {F} ])",
    "{C} owl:unionOf ({D} {E})",
    "{C} owl:oneOf ({x} {y})",
    "{C} owl:equivalentClass [ owl:onProperty {p} ; owl:someValuesFrom owl:Thing ]",
    "{C} owl:equivalentClass [ owl:onProperty {p} ; owl:someValuesFrom {D} ]",
    "{C} rdfs:subClassOf [ owl:onProperty {p} ; owl:someValuesFrom {D} ]",
    "{C} owl:equivalentClass [ owl:onProperty {p} ; owl:allValuesFrom {D} ]",
    "{C} rdfs:subClassOf [ owl:onProperty {p} ; owl:allValuesFrom {D} ]",
    "{C} owl:equivalentClass [ owl:onProperty {p} ; owl:hasValue {x} ]",
]
# owlrl knows that a term is under itself and under owl:Thing only if it is declared.
DECLARATIONS = "".join(f":Class{n} a owl:Class . :property{n} a owl:ObjectProperty .\n" for n in range(14))
DATA = ["{x} a {C}", "{x} {p} {y}", '{x} {p} "text"']


def random_graph(seed):
    choice = random.Random(seed)

    def fill(template):
        kinds = [("CDEF", "Class", 12), ("pqr", "property", 6), ("xy", "thing", 5)]
        terms = {key: f":{kind}{choice.randrange(count)}" for keys, kind, count in kinds for key in keys}
        return template.format(**terms) + " .\n"

    return PREFIXES + DECLARATIONS + "".join(map(fill, choice.choices(AXIOMS, k=14) + choice.choices(DATA, k=12)))


def about_things(graph):
    """The triples between our own terms, but for the tautologies."""

    def is_ours(term):
        return isinstance(term, rdflib.Literal) or str(term).startswith("http://x.example/")

    def says_something(s, p, o):
        return s != o or is_ours(p) or p in (rdflib.RDFS.domain, rdflib.RDFS.range)

    triples = {(s, p, o) for s, p, o in graph if is_ours(s) and is_ours(o) and says_something(s, p, o)}
    return {triple for triple in triples if not isinstance(triple[0], rdflib.Literal)}


def dataset(name, *arguments):
    with tempfile.TemporaryDirectory() as out:
        subprocess.run([QUADMILL, "run", *arguments, "--out", out, "--only", name], check=True, capture_output=True)
        return subprocess.check_output([QUADMILL, "cat", out, name, "--format", "nt"])


class Peers(unittest.TestCase):
    def test_without_authority_the_inferences_are_those_of_owlrl(self):
        inferred = 0
        for seed in range(60):
            with tempfile.NamedTemporaryFile("w", suffix=".ttl") as file:
                print(random_graph(seed), file=file, flush=True)
                ours = dataset("closure", file.name, "--set", "schema.authority=false")
                graph = rdflib.Graph().parse(file.name)
            asserted = about_things(graph)
            owlrl.DeductiveClosure(owlrl.OWLRL_Semantics).expand(graph)
            self.assertEqual(about_things(rdflib.Graph().parse(data=ours, format="nt")), about_things(graph), seed)
            inferred += len(about_things(graph) - asserted)
        self.assertGreater(inferred, 1500)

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
