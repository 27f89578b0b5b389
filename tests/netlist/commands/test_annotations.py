import pytest

import graetz

NETLIST = "Title\n.param r=1\nV1 a 0 1\nR1 a 0 {r}\n"


def test_the_cards_are_read_and_change_nothing_else():
    cards = '.REPORT Client = "A; B" date=2026-05-01\n.name v( a ) "x"\n.case Two R={2*r}\n'
    circuit = graetz.parse(NETLIST + cards)
    assert circuit.annotations.title_block == {"client": "A; B", "date": "2026-05-01"}
    assert circuit.annotations.names == {"v( a )": "x"}
    assert circuit.annotations.cases == {"Two": {"r": 2}}
    assert circuit == graetz.parse(NETLIST)


@pytest.mark.parametrize(
    ("card", "says"),
    [
        ('.report clint="A"', "did you mean client"),
        (".report client=Mill Ltd", "expected .report"),
        ('.report client="Mill', "expected .report"),
        (".name a Main", "expected .name"),
        (".case r=2", "expected .case"),
        (".case Two words r=2", "expected .case"),
        ('.case "A" q=2', "no .param q"),
        ('.case "A"\n.case "A" r=2', "another case"),
    ],
)
def test_a_wrong_card_is_refused_with_its_line(card, says):
    with pytest.raises(graetz.InputError, match=f":[56]: .*{says}"):
        graetz.parse(f"{NETLIST}{card}\n")
