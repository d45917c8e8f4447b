"""No firmware module imports itself by way of others, not even for the type checker."""

import grimp


def circles(graph):
    """Return the shortest circle through each import that lies on one."""
    found = set()
    for module in graph.modules:
        for imported in graph.find_modules_directly_imported_by(module):
            if chain := graph.find_shortest_chain(imported, module):
                first = chain.index(min(chain))
                found.add(" -> ".join(chain[first:] + chain[: first + 1]))
    return sorted(found)


def test_the_firmware_has_no_import_circle():
    assert circles(grimp.build_graph("gatefw", cache_dir=None)) == []


def test_a_circle_through_an_import_for_the_type_checker_is_found():
    graph = grimp.build_graph("gatefw", cache_dir=None)
    graph.add_import(importer="gatefw.console.served", imported="gatefw.firmware")
    circle = "gatefw.console.commands -> gatefw.console.served -> gatefw.firmware"
    assert f"{circle} -> gatefw.console.commands" in circles(graph)
