"""The rewriting of the firmware: small programs must do the same before and after it."""

import ast
import re
import subprocess
import sys
from textwrap import dedent

import pytest
from hypothesis import given
from hypothesis import strategies as st

from gatesim.rigs.bytecode import board_tree, firmware_sources
from gatesim.rigs.interpreter import micropython_command
from gatesim.rigs.shrink import shrink
from gatesim.rigs.shrink.hashes import names_by_hash

LIMITS = """
    LOW = 2
    HIGH = LOW << 3 | 1
    DEBT = -HIGH
    WIDE = 0xD0000004
    WORD = b"word"
"""


def shrunk(**sources):
    trees = shrink({name.replace("_", "."): dedent(text) for name, text in sources.items()})
    return {name.replace(".", "_"): ast.unparse(tree) for name, tree in trees.items()}


@pytest.fixture
def same(tmp_path):
    """Run `main` as written, and rewritten on both interpreters. Return the rewritten texts."""

    def output(interpreter, sources):
        (tmp_path / "fw").mkdir(exist_ok=True)
        for name, text in sources.items():
            path = "fw/__init__" if name == "fw" else name.replace("_", "/")
            (tmp_path / f"{path}.py").write_text(dedent(text))
        command = [*interpreter, "main.py"]
        return subprocess.run(command, cwd=tmp_path, capture_output=True, check=True).stdout

    def check(**sources):
        sources["fw"] = ""
        texts = shrunk(**sources)
        expected = output([sys.executable, "-B"], sources)
        assert expected
        assert output([sys.executable, "-B"], texts) == expected
        assert output(micropython_command(), texts) == expected
        return texts

    return check


def test_constants_vanish_with_their_imports(same):
    main = """
        from fw import limits
        from fw.limits import DEBT, LOW as LEAST
        BOTH = LEAST + limits.HIGH
        def run():
            from fw.limits import HIGH
            return BOTH, DEBT ** 2, ~HIGH, DEBT // LEAST
        print(run())
    """
    texts = same(main=main, fw_limits=LIMITS)
    assert "import" not in texts["main"]
    assert "return (19, (-17) ** 2, -18, -9)" in texts["main"]
    assert re.findall("= (.*)", texts["fw_limits"]) == ["3489660932", "b'word'"]


def test_bytes_and_wide_integers_stay_one_object(same):
    main = """
        from fw import limits
        from fw.limits import WIDE, WORD
        print(WORD is limits.WORD, WIDE is limits.WIDE)
    """
    text = same(main=main, fw_limits=LIMITS)["main"]
    assert len(re.findall(r"(\w+) is limits\.\1", text)) == 2


@pytest.mark.parametrize(
    "main",
    [
        "from fw import limits\nprint(getattr(limits, 'low'.upper()))",
        "import fw.limits\nprint(fw.limits.LOW)",
        "print(__import__('fw.limits').limits.LOW)",
        "print(getattr(__import__('fw.limits').limits, 'LOW'))",
        "from fw.limits import *\nprint(LOW)",
        "from fw import limits\nlimits.LOW = 5\nprint(limits.LOW)",
        "from fw.limits import LOW\ndef run(LOW): return LOW\nprint(run(7), LOW)",
        "from fw.limits import LOW\nprint([LOW for LOW in (7,)], LOW)",
        "from fw import limits\nclass A: LOW = 9\nprint((lambda limits: limits.LOW)(A))",
        "COUNT = 1\ndef run():\n global COUNT\n COUNT += 1\nrun()\nprint(COUNT)",
        "SIZE = 1\nclass Box:\n SIZE = 2\n twice = SIZE * 2\nprint(Box.twice, SIZE)",
        "FLAG = True\nprint(FLAG)",
        "ZERO = 0\ntry:\n print(1 // ZERO)\nexcept ZeroDivisionError:\n print('raised')",
    ],
)
def test_a_name_that_may_change_or_be_looked_up_keeps_working(same, main):
    same(main=main, fw_limits=LIMITS)


def test_an_export_stays(same):
    package = "from fw.limits import WORD\n__all__ = ['WORD']"
    texts = same(main="print(__import__('fw.api').api.WORD)", fw_api=package, fw_limits=LIMITS)
    assert texts["fw_api"] == "from fw.limits import WORD"


def test_private_names_are_shared_but_never_within_a_family(same):
    base = """
        class Base:
            def __init__(self):
                self._first, self._shared, self._peeked, self._spelled = 1, 2, 3, 4
            def _hook(self):
                return 0
            def total(self):
                return self._first, self._shared, self._hook()
    """
    main = """
        from fw.api import Base
        class Child(Base):
            def __init__(self):
                super().__init__()
                self._another = 5
                self._shared = 6
            def _hook(self):
                return self._another
        child = Child()
        print(child.total(), child._peeked, getattr(child, "_spelled"))
    """
    stranger = "class Stranger:\n def __init__(self):\n  self._own = 1"
    texts = same(main=main, fw_base=base, fw_api="from fw.base import Base", fw_other=stranger)
    assert not [name for name in ("_first", "_shared", "_hook") if name in texts["fw_base"]]
    assert re.findall(r"self\.(_\d\w+)", texts["fw_other"])[0] in texts["fw_base"]


@pytest.mark.parametrize(
    "main",
    [
        "def run(near, far): return near - far\nprint(run(1, far=3))",
        "def run(near): return near\nprint(run(**{'near': 3}))",
        "def run(near): return (lambda near: near)(2), near\nprint(run(1))",
        "def run(near): return [near for near in range(near)], near\nprint(run(2))",
        "near = 4\ndef run(near=near): return near\nprint(run())",
        "def run(near, _p0_): return near - _p0_\nprint(run(1, 3))",
    ],
)
def test_parameters_keep_their_meaning(same, main):
    same(main=main)


def test_public_names_are_shared_unless_something_else_has_them(same):
    shapes = """
        class Square:
            def __init__(self):
                self.side, self.count, self.argv = 3, 4, 5
            def area(self):
                side = self.side
                return side * side
        class Dot:
            def area(self):
                return 0
    """
    main = """
        from fw.shapes import Dot as Point, Square
        from fw.outward import arguments
        square = Square()
        print(square.area(), Point().area(), square.count, [1].count(1), square.argv, arguments())
    """
    outward = "import sys\ndef arguments(): return sys.argv"
    text = same(main=main, fw_shapes=shapes, fw_outward=outward)["fw_shapes"]
    assert not [name for name in ("Square", "Dot", "area", "self.side") if name in text]


def test_a_protocol_does_not_keep_modules_from_sharing_names():
    own = "class Own:\n def __init__(self):\n  self._{} = 1"
    texts = shrunk(fw_a=own.format("a"), fw_b=own.format("b"), fw_c="class C(Protocol): pass")
    assert texts["fw_a"].endswith(texts["fw_b"])


COUNTER = """
    STEPS = [5]
    def double(value):
        return value + value
    class Counter:
        def __init__(self):
            self.now, self.before = 1, 0
        def put(self, value=7):
            self.now = 0
            self.before = value
        def bump(self):
            self.now += 1
            return self.now
        def bump_and_keep(self, value):
            self.bump()
            self.before = value
        def step(self):
            return STEPS[0]
        @property
        def total(self):
            return self.now + self.before
"""


def run_counter(same, code):
    main = f"""
        from fw.counter import Counter, double
        STEPS = [6]
        def run(counter):
            {code}
            return counter.now, counter.before
        print(run(Counter()))
    """
    return same(main=main, fw_counter=COUNTER)


def test_small_functions_go_into_their_callers(same):
    texts = run_counter(same, "counter.put(); print(double(counter.now), counter.total)")
    assert "double" not in texts["main"]
    assert "= 7" in texts["main"]
    assert "property" not in texts["fw_counter"]


@pytest.mark.parametrize(
    "code",
    [
        "counter.put(counter.now)",
        "counter.put(counter.total)",
        "counter.put(value=3)",
        "counter.bump_and_keep(counter.now)",
        "print(double(counter.bump()))",
        "print(counter.step())",
        "print(counter.put(2))",
        "Counter.put(counter)",
        "put = counter.put; put(4)",
        "double = abs; print(double(-2))",
    ],
)
def test_a_call_keeps_its_meaning(same, code):
    run_counter(same, code)


TALLY = """
    class Base:
        def scaled(self, factor):
            scale = factor * 2
            return scale
    class Tally(Base):
        def __init__(self):
            self.sum = 0
        def take(self, amount=1):
            before = self.sum
            self.sum = before + amount
            return before
        def inherited(self):
            result = super().scaled(3)
            return result
"""


def run_tally(same, code):
    main = f"from fw.tally import Tally\ntally = Tally()\n{code}\nprint(tally.sum)"
    return same(main=main, fw_tally=TALLY)


def test_a_method_that_is_only_called_becomes_a_function(same):
    text = run_tally(same, "print(tally.take(), tally.take(amount=4))")["fw_tally"]
    assert re.search(r"^def \w+\(self, amount=1\)", text, re.MULTILINE)


@pytest.mark.parametrize(
    "code",
    [
        "take = tally.take; take(); tally.take()",
        "Tally.take(tally, 2)",
        "type(tally).take(tally)",
        "getattr(tally, 'take')(); tally.take()",
        "print(tally.inherited(), tally.scaled(1))",
        "tally.take = abs; print(tally.take(-2))",
    ],
)
def test_a_method_that_is_more_than_called_keeps_working(same, code):
    run_tally(same, code)


def test_a_caller_imports_nothing_that_it_might_run_without():
    user = "def use(tally):\n    return tally.take()"
    texts = shrunk(fw_tally=TALLY, fw_user=user, main="from fw.user import use\nuse")
    assert "import" not in texts["fw_user"]


def test_shared_names_have_the_hashes_that_they_are_listed_under():
    names = list(names_by_hash().values())[:200]
    command = [*micropython_command(), "-c", f"print([hash(name) for name in {names}])"]
    assert subprocess.check_output(command, text=True).strip() == str(list(range(1, 201)))


def test_a_property_with_variables_becomes_a_call(same):
    main = """
        class Box:
            @property
            def area(self):
                side = 3
                return side * side
        print(Box().area)
    """
    assert "property" not in same(main=main)["main"]


def test_the_rows_of_a_table_share_equal_bytes(same):
    main = "ROWS = ((b'open', 1), (b'open', 2))\nprint(ROWS, ROWS[0][0] is ROWS[1][0])"
    assert same(main=main)["main"].count("b'open'") == 1


def test_a_table_of_bytes_is_filled_on_the_host(same):
    main = """
        def _rules(): return range(3)
        def _fill(): return bytes(_rules()), b"b"
        FIRST, SECOND = _fill()
        print(FIRST, SECOND)
    """
    assert "def" not in same(main=main)["main"]
    assert "def" in same(main=dedent(main) + "print(len(_rules()))")["main"]


def test_a_table_is_filled_by_a_function_of_another_module(same):
    main = """
        from fw.shared import fill
        def _rules(): return range(3)
        FIRST, SECOND = fill(_rules(), 2)
        print(FIRST, SECOND)
    """
    shared = "def fill(rules, count): return bytes(rules), bytes(count)"
    assert "import" not in same(main=main, fw_shared=shared)["main"]
    needy = "_more = [1]\n" + shared.replace("(count)", "(_more)")
    assert "import" in same(main=main, fw_shared=needy)["main"]


def test_variables_share_a_name_only_when_one_is_done_with(same):
    main = """
        def straight(first):
            early = first + 1
            kept = early * 2
            if kept > 4:
                kept = 0
            late = 3
            return kept, late
        def looping(first):
            for step in range(2):
                print(first)
                late = step
            return late
        print(straight(1), straight(2), looping(5))
    """
    assert "kept" not in same(main=main)["main"]


def test_expanded_builtins_evaluate_each_argument_once_and_in_order(same):
    main = """
        def loud(value):
            print(value)
            return value
        def run(low):
            nested = max(loud(low), min(loud(9), abs(loud(-4)))), bool(loud(low)), min(1, True)
            return nested, [min(loud(1), each) for each in range(abs(low))], min((3, 2)), len("a")
        print(run(2), run(0))
    """
    assert "max(" not in same(main=main)["main"]


def test_a_swap_still_allocates_nothing():
    program = """
        import micropython
        def run(first, second):
            micropython.heap_lock()
            first, second = second, first
            micropython.heap_unlock()
            print(first, second)
        run(1, 2)
    """
    command = [*micropython_command(), "-c", shrunk(main=program)["main"]]
    assert subprocess.run(command, capture_output=True, text=True).stdout == "2 1\n"


def test_a_shadowed_builtin_is_called(same):
    same(main="def min(a, b): return 'own'\ndef run(len): return min(1, 2), len\nprint(run(3))")


_EXPRESSIONS = st.recursive(
    st.sampled_from(["first", "second", "LIMIT", "3", "-2"]),
    lambda inner: st.builds(
        str.format,
        st.sampled_from(
            ["min({}, {})", "max({}, {})", "abs({})", "bool({})", "({} - {})", "({} & ~{})"]
        ),
        inner.map("({} + 0)".format) | inner.filter(lambda text: not text.count("bool")),
        inner.map("({} + 0)".format),
    ),
)


@given(_EXPRESSIONS, st.integers(-9, 9), st.integers(-9, 9))
def test_any_expression_keeps_its_value(expression, first, second):
    source = f"LIMIT = -5\ndef run(first, second): return {expression}\nKEPT = 'run'"
    before, after = {}, {}
    exec(source, before)
    exec(shrunk(main=source)["main"], after)
    assert after["run"](first, second) == before["run"](first, second)


def test_only_the_prose_of_settings_and_faults_is_blanked():
    rows = """
        setting = ("gap_um", "um", 0, 9, None, SAFETY, "the gap")
        fault = (1, b"stall", 0, "It stood.", "The track.")
        other = (1, 2, 3, "shown to the user", "this too")
    """
    assert re.findall("= (.*)", shrunk(main=rows)["main"]) == [
        "('gap_um', '', 0, 9, None, SAFETY)",
        "(1, b'stall', 0, '', '')",
        "(1, 2, 3, 'shown to the user', 'this too')",
    ]


def test_no_module_on_a_board_needs_compat():
    assert not [name for name in firmware_sources() if "compat" in ast.unparse(board_tree(name))]


def test_no_part_of_a_controller_keeps_a_property_on_a_board():
    parts = [
        source for source in firmware_sources() if re.search("/(apps|control|drives)/", source)
    ]
    # To mend it, give the property a name that nothing else has.
    assert not [source for source in parts if "@property" in ast.unparse(board_tree(source))]
