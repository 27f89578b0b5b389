import pytest

import graetz
from simulator.output.plots.one_line import Captions, one_line_figure
from simulator.output.report.nameplates import nameplate
from simulator.output.report.names import Names
from simulator.studies.report.plant import plant_of

WORKS = """Works
Xg m1 m2 m3 0 GRID vll=20kV ssc=100MVA
Xt1 m1 m2 m3 a b c 0 XFMR group=Dyn11 v1=20kV v2=400V s=1MVA uk=6%
Xt2 m1 m2 m3 a b c 0 XFMR group=Dyn11 v1=20kV v2=400V s=1MVA uk=6%
Xline a b c x y z CABLE length=80m area=185 metal=al count=2
Xfan z x y DRIVE p=90kW vll=400
Xoff a b c BANK q=0 vll=400
Xgen a b c 0 GENERATOR s=200kVA vll=400
La x u 1m
Lb y v 1m
Lc z w 1m
Cab u v 1u
Cbc v w 1u
Cca w u 1u
Xb u v w p n BRIDGE
Rl p n 10
"""


def tree(feeder):
    fed = [(bus.level, [tree(each) for each in bus.feeders]) for bus in feeder.buses]
    return (" ".join(feeder.part.names), *fed, *(bus.nodes for bus in feeder.joins))


def test_a_plant_is_a_tree_from_its_supply():
    plant = plant_of(graetz.parse(WORKS))
    behind_chokes = 400, [("Xb",), ("Cab Cca Cbc",)]
    behind_cable = 400, [("Xfan",), ("La Lb Lc", behind_chokes)]
    board = 400, [("Xline", behind_cable), ("Xgen",)]
    assert list(map(tree, plant.supplies)) == [
        ("Xg", (20e3, [("Xt1", board), ("Xt2", ("a", "b", "c"))]))
    ]
    assert plant.undrawn == ["Rl"]


def test_a_nameplate_reads_as_it_was_typed():
    parts = {each.name: each for each in graetz.parse(WORKS).instances}
    assert nameplate(parts["Xt1"]) == ["1 MVA", "Dyn11", "uk 6 %", "20 kV / 400 V"]
    us = "T\nXg a b c 0 GRID vll=480\nXc a b c x y z CABLE length=300ft area=500kcmil\n"
    _, cable, motor = graetz.parse(us + "Xm x y z MOTOR p=400hp vll=480 eff=95%\n").instances
    assert nameplate(cable) == ["300 ft", "500 kcmil", "copper*", "255 µH/km*"]
    assert nameplate(motor)[:5] == [
        "400 hp",
        "480 V",
        "load 100 %",
        "cos φ 0.85*",
        "efficiency 95 %",
    ]
    assert nameplate(parts["Xline"])[:3] == ["2 × 80 m", "185 mm²", "aluminium"]


def test_probes_get_plain_names_that_differ():
    circuit = graetz.parse(WORKS)
    names = Names({"B": "Board", "i( xfan.A )": "Mine"}, circuit, plant_of(circuit))
    probes = (
        "v(a)",
        "v(b)",
        "v(a,b)",
        "v(m1)",
        "i(Xg.a)",
        "i(Xt2.a2)",
        "v(p,n)",
        "i(Xfan.a)",
        "2*v(a)",
    )
    assert list(names.probes(probes).values()) == [
        "Board voltage, phase a",
        "Board voltage, phase b",
        "Board line voltage",
        "20 kV bus phase voltage",
        "Supply current",
        "Transformer T2 secondary current",
        "Diode bridge DC voltage",
        "Mine",
        "2*v(a)",
    ]


def test_a_name_keeps_a_sign_and_a_parameter_takes_it_from_a_node():
    circuit = graetz.parse("T\n.param p=1\nV1 p 0 1\nR1 p 0 {p}\n")
    names = Names({"p": "Load", "R1": "Heater"}, circuit, plant_of(circuit))
    assert names.probes(["-i(R1)", "v(p)"]) == {
        "-i(R1)": "Heater current, reversed",
        "v(p)": "V1 voltage",
    }


@pytest.mark.parametrize("drives", [0, 1, 30])
def test_no_label_of_the_diagram_meets_another_or_leaves_it(drives):
    more = "".join(f"Xd{k} a b c DRIVE p=11kW vll=400\n" for k in range(drives))
    plant = plant_of(graetz.parse(WORKS + more))
    captions = Captions(
        lambda part: ["A rather long name of a part", "1.6 MVA", "capacitor bank"],
        lambda bus: "The main switchboard of the works",
        {plant.buses[0]: "limits checked here"},
    )
    figure = one_line_figure(plant, captions)
    figure.draw_without_rendering()
    boxes = [text.get_window_extent().padded(-1) for text in figure.axes[0].texts]
    assert len(boxes) > 30
    assert not any(box.overlaps(other) for k, box in enumerate(boxes) for other in boxes[:k])
    assert all(figure.bbox.contains(*corner) for box in boxes for corner in box.corners())
