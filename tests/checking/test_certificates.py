"""Altered, garbled and enormous certificates; and the checker by itself."""

import ast
import copy
import gzip
import inspect
import random
import subprocess
import sys
from itertools import product

import pytest

import sepopt
from sepopt.checking import certificates as checker
from tests.brute import random_graph
from tests.checking.support import is_accepted, is_true, lines_of, read
from tests.support import LIMITS, mixed_case, random_case


@pytest.fixture(scope="module")
def certificates(tmp_path_factory):
    path, found = tmp_path_factory.mktemp("certificates") / "proof", []
    for seed in range(48):
        limits = random.Random(seed).sample(LIMITS, seed % 3)
        graph, m, strong, limits = (mixed_case if seed % 4 == 3 else random_case)(seed, (4, 5), limits)
        assert sepopt.solve(graph, m, strong, certificate=path, **limits).certified
        found.append(read(path))
    for seed in range(6):
        graph = random_graph(7, 0.5, seed)
        assert sepopt.max_weight_independent_set(graph, complement=seed > 3, certificate=path).certified
        found.append(read(path))
    return found


def alter_claim(claim, rng):
    """Mostly in the ways that make a cheaper design possible."""
    claim = copy.deepcopy(claim)
    v, change = (
        rng.randrange(len(claim["nodes"])),
        rng.choice([*sorted(claim.keys() - {"format", "nodes"}), "edges"]),
    )
    if change == "edges" and claim["edges"]:
        place = rng.randrange(len(claim["edges"]))
        ends = claim["edges"].pop(place)
        if "importance" in claim:
            del claim["importance"][place]
        if "alone" in claim:
            claim["alone"] = [pair for pair in claim["alone"] if sorted(pair) != ends]
    elif change == "costs":
        claim["costs"][v] = rng.choice((0, max(0, claim["costs"][v] - 1), claim["costs"][v] + 3))
    elif change == "kind":
        claim["kind"] = rng.choice(
            ("independent", "clique") if "members" in claim else ("separating", "strong")
        )
        claim.pop("alone", None)
    elif change in ("interventions", "members") and claim[change]:
        claim[change] = rng.choice((claim[change][1:], [] if change == "members" else None))
    elif change == "importance" and claim["edges"]:
        claim[change][rng.randrange(len(claim["edges"]))] //= 2
    elif isinstance(claim[change], list) and change != "edges":
        claim[change] = claim[change][1:]
    elif isinstance(claim[change], int):
        claim[change] += -1 if "members" in claim else 1
    if "m" in claim and rng.random() < 0.3:
        # Without its design, a false bound can fail only in the argument.
        claim["interventions"] = None
        claim.pop("missed_bound", None)
        if "allowance" not in claim and rng.random() < 0.3:
            claim["allowance"] = 1
    return claim


def alter_argument(steps, rng):
    steps, place = list(steps), rng.randrange(len(steps))
    words = steps[place].split()
    word = rng.randrange(len(words))
    if words[word].lstrip("-").isdigit():
        words[word] = str(rng.choice((int(words[word]) + 1, int(words[word]) - 1, 0, -int(words[word]))))
    steps[place : place + 1] = rng.choice(([], [steps[place]] * 2, [" ".join(words)], [" ".join(words)]))
    return steps


def test_whatever_is_accepted_after_a_change_is_true(certificates):
    rng, accepted, refuted = random.Random(0), 0, 0
    for claim, steps in certificates:
        for _ in range(12):
            altered = alter_claim(claim, rng)
            arguments = [steps, *(alter_argument(steps, rng) for _ in range(6))]
            if any(is_accepted(lines_of(altered, argument)) for argument in arguments):
                assert is_true(altered), (altered, steps)
                accepted += 1
            else:
                with pytest.raises(checker.Refused) as refusal:
                    checker.check(lines_of(altered, steps))
                refuted += not str(refusal.value).startswith("line 1,")
    assert min(accepted, refuted) > 100


def test_a_cut_off_file_is_never_accepted(certificates):
    for claim, steps in certificates:
        assert not any(is_accepted(lines_of(claim, steps[:count])) for count in range(len(steps)))


def test_garbled_text_gets_a_verdict_that_names_the_line(certificates):
    rng, scraps = (
        random.Random(0),
        [*'-0123456789;[]{}",:. \x00é', "null", "true", "1e9", "9" * 5000, "[" * 3000, ""],
    )
    for claim, steps in certificates * 40:
        text = "\n".join(lines_of(claim, steps))
        place = rng.randrange(len(text))
        try:
            garbled = checker.check(
                (text[:place] + rng.choice(scraps) + text[place + rng.randrange(3) :]).split("\n")
            )
        except (checker.Refused, checker.Unreadable) as error:
            assert str(error).startswith("line ") and len(str(error)) < 200
        else:
            assert garbled.fields == claim or garbled.m > 4 or is_true(garbled.fields)


def test_any_value_in_any_field_gets_a_verdict():
    start = {"format": 1, "kind": "strong", "m": 2, "nodes": ["a", "b"], "costs": [1, 1], "edges": [[0, 1]]}
    values = [
        None,
        True,
        -1,
        0,
        1,
        3,
        1.0,
        float("nan"),
        "",
        "clique",
        [],
        [None],
        [0],
        [1, 0],
        [[]],
        [[1, 0]],
        {},
    ]
    for name, value in product([*checker.DESIGN, *checker.OPTIONAL, "members", "other"], values):
        claim = start | {"interventions": None, "bound": 2, name: value}
        assert not is_accepted(lines_of(claim, "limit 1 1 ; 0 1 / end 1 ;")) or is_true(claim)


def test_an_endless_file_is_refused_at_its_first_needless_line(certificates):
    claim, steps = certificates[0]

    def endless(start, step):
        yield from lines_of(claim, start)
        for _ in range(100):
            yield step
        raise AssertionError("It read on.")

    for start, step in ((steps, steps[-1]), ([], "order 0 1"), (["sets 0"], "stable 0 ; 0 1"), ([], "\n")):
        assert not is_accepted(endless(start, step))


def test_a_line_is_read_only_up_to_a_limit(tmp_path, monkeypatch):
    monkeypatch.setattr(checker, "LONGEST_LINE", 1000)
    (tmp_path / "bomb.gz").write_bytes(gzip.compress(b"{" + b" " * 10**5))
    with pytest.raises(checker.Unreadable, match="line 1, claim: the line is too long"):
        checker.check(checker.read_lines(str(tmp_path / "bomb.gz")))


def test_it_needs_only_the_standard_library_and_whole_numbers():
    nodes = list(ast.walk(ast.parse(inspect.getsource(checker))))
    imported = [alias.name for node in nodes if isinstance(node, ast.Import) for alias in node.names]
    imported += [node.module for node in nodes if isinstance(node, ast.ImportFrom)]
    assert {name.split(".")[0] for name in imported} <= sys.stdlib_module_names
    assert not any(
        isinstance(node, ast.Div) or isinstance(getattr(node, "value", 0), float) for node in nodes
    )


def test_the_printed_checker_runs_alone(cli, tmp_path):
    (tmp_path / "checker.py").write_text(cli("verify", "--checker").out)
    sepopt.solve([("a", "b"), ("b", "c"), ("a", "c")], 2, certificate=tmp_path / "true.gz")
    whole = (tmp_path / "true.gz").read_bytes()
    (tmp_path / "false").write_bytes(gzip.decompress(whole).replace(b", [1, 2]]", b"]"))
    (tmp_path / "cut.gz").write_bytes(whole[:-20])
    for name, status, word in (
        ("true.gz", 0, "accepted"),
        ("false", 1, "refused"),
        ("cut.gz", 2, "unreadable"),
    ):
        command = [sys.executable, "-I", "-S", "checker.py", name]
        run = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
        assert (run.returncode, run.stdout.split(":")[0], run.stderr) == (status, word, "")
        assert cli("verify", tmp_path / name).status == status
