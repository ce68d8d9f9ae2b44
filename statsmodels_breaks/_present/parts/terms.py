"""Many dummies, named as one term."""

from ..._common.dummies import blocks_of_dummies
from ..._common.sample import Sample

# Three, as for quarters, are few enough to show one by one.
_MANY = 4


def folded_blocks(sample: Sample) -> dict[str, range]:
    """The long blocks by their names, such as "C(month)"."""
    named = {}
    for block in blocks_of_dummies(sample):
        first = sample.exog_names[block[0]]
        last = sample.exog_names[block[-1]]
        term = first.partition("[")[0]
        is_one_term = last.startswith(f"{term}[") and term not in named
        if len(block) >= _MANY:
            named[term if is_one_term else f"{first} to {last}"] = block
    return named


def terms_of_dummies(sample: Sample) -> dict[str, str]:
    """By the name of each dummy in a long block, that of the block."""
    blocks = folded_blocks(sample).items()
    return {sample.exog_names[column]: term for term, block in blocks for column in block}


def folded(sample: Sample, names: list[str]) -> list[str]:
    """With each long block named once, in place of its dummies."""
    terms = terms_of_dummies(sample)
    return list(dict.fromkeys(terms.get(name, name) for name in names))
