"""quadmill beside other people's readers and writers: pyRdfa, extruct and warcio."""

import io
import random
import subprocess
import tempfile
import unittest
from pathlib import Path

import pyoxigraph
import rdflib
from extruct.w3cmicrodata import MicrodataExtractor
from pyRdfa import pyRdfa
from test_peers import QUADMILL
from warcio.statusandheaders import StatusAndHeaders
from warcio.warcwriter import WARCWriter

ATTRIBUTES = {
    "about": ["a", "#b", "[_:n]", "e:c", ""],
    "resource": ["d", "[e:f]", "_:m"],
    "href": ["g", "http://h.example/"],
    "typeof": ["e:T", "U e:V", ""],
    "property": ["e:p", "q", "dc:title e:r"],
    "rel": ["e:s", "e:t og:u"],
    "rev": ["e:v"],
    "content": ["given"],
    "datatype": ["e:D", ""],
    "lang": ["de", ""],
    "vocab": ["http://v.example/"],
}


def random_element(choice, depth):
    names = choice.sample(sorted(ATTRIBUTES), choice.randrange(5))
    # pyRdfa departs from steps 11 and 12 of the standard here: it gives such a property the text and not the typed
    # resource, and lets an element that has only a vocabulary complete a triple.
    if "property" in names and {"rel", "rev"} & set(names):
        names = [name for name in names if name != "typeof"]
    if not {"about", "typeof", "property"} & set(names):
        names = [name for name in names if name != "vocab"]
    attributes = "".join(f' {name}="{choice.choice(ATTRIBUTES[name])}"' for name in names)
    children = "".join(random_element(choice, depth + 1) for _ in range(choice.randrange(3) if depth < 3 else 0))
    return f"<div{attributes}>text{depth}{children}</div>"


def canonical(n_triples):
    triples = pyoxigraph.Dataset(pyoxigraph.parse(n_triples, pyoxigraph.RdfFormat.N_TRIPLES))
    triples.canonicalize(pyoxigraph.CanonicalizationAlgorithm.UNSTABLE)
    return sorted(map(str, triples))


def random_microdata(choice, depth):
    name = choice.choice(["", ' itemprop="p"', ' itemprop="q r"'])
    children = "".join(random_microdata(choice, depth + 1) for _ in range(choice.randrange(4) if depth < 3 else 0))
    number = choice.randrange(1000)
    item = choice.choice(["", ' itemtype="http://v.example/T"', f' itemtype="http://w.example/#U" itemid="a:{number}"'])
    # extruct puts line ends between the texts of blocks, so a text has no elements in it.
    return choice.choice(
        [
            f'<div itemscope itemtype="http://v.example/Outer">{children}</div>',
            f'<div itemscope{item} itemprop="s">{children}</div>',
            f"<div>{children}</div>",
            f"<span{name}>text{number}</span>",
            f'<meta{name} content="given{number}">',
            f'<a{name} href="../{number}">shown</a>',
        ][: 6 if depth else 1]
    )


def add_item(graph, item, vocabulary):
    """Turns an item as extruct gives it into statements."""
    node = rdflib.URIRef(item["id"]) if "id" in item else rdflib.BNode()
    if "type" in item:
        graph.add((node, rdflib.RDF.type, rdflib.URIRef(item["type"])))
        vocabulary = item["type"].rstrip("OuterTU")
    for name, values in item.get("properties", {}).items():
        for value in values if isinstance(values, list) else [values]:
            if isinstance(value, dict):
                term = add_item(graph, value, vocabulary)
            else:
                term = rdflib.URIRef(value) if value.startswith("http:") else rdflib.Literal(value)
            graph.add((node, rdflib.URIRef(vocabulary + name), term))
    return node


class Readers(unittest.TestCase):
    def compare(self, random_body, peer):
        """Reads random pages from a web archive, and gives each to the peer."""
        pages = {}
        for seed in range(400):
            body = random_body(random.Random(seed), 0)
            page = f'<!DOCTYPE html><html prefix="e: http://e.example/"><head></head><body>{body}</body></html>'
            pages[f"http://site.example/pages/{seed}"] = page.encode()
        with tempfile.TemporaryDirectory() as scratch:
            with Path(scratch, "pages.warc.gz").open("wb") as file:
                writer, head = WARCWriter(file), StatusAndHeaders("200 OK", [("Content-Type", "text/html")], "HTTP/1.1")
                for url, page in pages.items():
                    record = writer.create_warc_record(url, "response", io.BytesIO(page), len(page), http_headers=head)
                    writer.write_record(record)
            subprocess.run(
                [QUADMILL, "run", "pages.warc.gz", "--out=out", "--only=quads", "-q"], cwd=scratch, check=True
            )
            quads = subprocess.check_output([QUADMILL, "cat", "out", "quads"], cwd=scratch, text=True).splitlines()
        self.assertGreater(len(quads), 1000)
        for url, page in pages.items():
            ours = [quad.removesuffix(f"<{url}> .") + "." for quad in quads if quad.endswith(f" <{url}> .")]
            with self.subTest(page=page):
                self.assertEqual(canonical("\n".join(ours)), canonical(peer(page, url).serialize(format="nt")))

    def test_rdfa_is_what_pyrdfa_finds(self):
        def peer(page, url):
            return pyRdfa(base=url, media_type="text/html").graph_from_source(io.BytesIO(page), rdflib.Graph())

        self.compare(random_element, peer)

    def test_microdata_is_what_extruct_finds(self):
        def peer(page, url):
            graph = rdflib.Graph()
            for item in MicrodataExtractor().extract(page, url):
                add_item(graph, item, None)
            return graph

        self.compare(random_microdata, peer)
