"""What linearizability cannot see of a tree: that concurrent runs leave it in good shape."""

import pytest

INTERNAL = ["bronson-bst", "drachsler-bst", "howley-bst"]
EXTERNAL = ["bst-tk", "ellen-bst", "natarajan-bst"]
INFINITIES = {"-inf": float("-inf"), "+inf": float("inf")}


class Tree:
    def __init__(self, cset, commands):
        shown = cset("-e", f"{commands}; show --json -").json
        assert shown["left_out"] == 0
        self.nodes = {node["id"]: node for node in shown["nodes"]}
        self.top = self.follow(self.nodes[1], "root")

    def follow(self, node, field):
        for link in node["links"]:
            if link["field"] == field and link["to"] and not link["tag"]:
                return self.nodes[link["to"]]
        return None

    def in_order(self, node):
        if not node:
            return []
        left, right = (self.in_order(self.follow(node, side)) for side in ("left", "right"))
        return [*left, node, *right]

    def height(self, node):
        sides = ("left", "right")
        return 1 + max(self.height(self.follow(node, side)) for side in sides) if node else 0


def key_of(node):
    key = node["fields"].get("key", 0)
    return INFINITIES.get(key, key)


def after_a_run(cset, name, seed):
    load = f"random --threads 4 --ops 40 --range 12 --update 100 --seed {seed}"
    return Tree(cset, f"use {name}; {load}")


@pytest.mark.parametrize("name", INTERNAL + EXTERNAL)
def test_keys_stay_in_order(cset, name):
    for seed in range(5):
        tree = after_a_run(cset, name, seed)
        keys = [key_of(node) for node in tree.in_order(tree.top)]
        assert len(keys) > 1 and keys == sorted(keys)


def test_drachslers_list_follows_its_tree(cset):
    for seed in range(5):
        tree = after_a_run(cset, "drachsler-bst", seed)
        nodes = tree.in_order(tree.top)
        for one, other in zip(nodes, nodes[1:]):
            assert (tree.follow(one, "succ"), tree.follow(other, "pred")) == (other, one)


def assert_balanced(tree):
    for node in tree.in_order(tree.follow(tree.top, "right")):
        left, right = tree.follow(node, "left"), tree.follow(node, "right")
        assert abs(tree.height(left) - tree.height(right)) <= 1
        assert node["fields"]["height"] == tree.height(node)
        assert node["fields"]["present"] or (left and right)


def test_bronson_balances_rising_keys(cset):
    tree = Tree(cset, "use bronson-bst " + " ".join(map(str, range(1, 16))))
    assert_balanced(tree)
    assert tree.height(tree.follow(tree.top, "right")) == 4


def test_bronson_is_an_avl_tree_once_all_is_quiet(cset):
    for seed in range(10):
        assert_balanced(after_a_run(cset, "bronson-bst", seed))
