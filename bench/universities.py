"""Seeded data about universities, whose closure needs transitive properties, chains and defined classes."""

import random
from collections.abc import Iterator

ENTITY = "<http://university.example/id/"
CHAINS = ("#memberOf>", "#learnsFrom>")
PREFIXES = """@prefix : <http://university.example/ns#> .
@prefix owl: <http://www.w3.org/2002/07/owl#> .
@prefix rdfs: <http://www.w3.org/2000/01/rdf-schema#> .
"""
ONTOLOGY = """
:partOf a owl:TransitiveProperty ; rdfs:domain :Organisation ; rdfs:range :Organisation .
:buildsOn a owl:TransitiveProperty .
:memberOf owl:propertyChainAxiom (:memberOf :partOf) ; rdfs:domain :Person .
:worksFor rdfs:subPropertyOf :memberOf . :headOf rdfs:subPropertyOf :worksFor .
:teaches owl:inverseOf :taughtBy .
:learnsFrom owl:propertyChainAxiom (:takes :taughtBy) .
:Seminar rdfs:subClassOf :Course . :Lecture rdfs:subClassOf :Course .
:Student owl:equivalentClass
    [ owl:intersectionOf (:Person [ owl:onProperty :takes ; owl:someValuesFrom :Course ]) ] .
:Graduate owl:equivalentClass
    [ owl:intersectionOf (:Student [ owl:onProperty :takes ; owl:someValuesFrom :Seminar ]) ] .
:Chair owl:equivalentClass
    [ owl:intersectionOf (:Person [ owl:onProperty :headOf ; owl:someValuesFrom :Department ]) ] .
:Graduate rdfs:subClassOf [ owl:onProperty :advisor ; owl:allValuesFrom :Supervisor ] .
"""


def department(name: str, faculty: str, choice: random.Random) -> Iterator[str]:
    def some(kind: str, count: int) -> list[str]:
        return [f"{ENTITY}{name}/{kind}{number}>" for number in range(count)]

    own, groups, staff, courses = f"{ENTITY}{name}>", some("group", 5), some("teacher", 20), some("course", 40)
    yield f"{own} a :Department ; :partOf {faculty} . {staff[0]} :headOf {own} ."
    yield from (f"{group} :partOf {own} ." for group in groups)
    yield from (f"{teacher} :worksFor {choice.choice(groups)} ." for teacher in staff)
    for number, course in enumerate(courses):
        yield f"{course} a :{'Seminar' if number > 30 else 'Lecture'} . {choice.choice(staff)} :teaches {course} ."
        yield from (f"{course} :buildsOn {earlier} ." for earlier in choice.sample(courses[:number], min(number, 2)))
    for student in some("student", 300):
        takes = " , ".join(choice.sample(courses, 3))
        yield f"{student} :memberOf {own} ; :takes {takes} ; :advisor {choice.choice(staff)} ."


def turtle(universities: int) -> Iterator[str]:
    """Each has three faculties of five departments."""
    choice = random.Random(1)
    yield PREFIXES + ONTOLOGY
    for university in range(universities):
        for faculty in range(3):
            name = f"{university}/{faculty}"
            yield f"{ENTITY}{name}> :partOf {ENTITY}{university}> .\n"
            for number in range(5):
                yield from (f"{line}\n" for line in department(f"{name}/{number}", f"{ENTITY}{name}>", choice))
