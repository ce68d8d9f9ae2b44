"""Write the stored file of the current format, unless it exists."""

import pickle

from ..datasets import DATA, phillips

if __name__ == "__main__":
    model = phillips()
    test = model.test_breaks(k=1, bootstrap="wr", rf_breaks=1, reps=99, rng=0)
    fit, bare = model.fit(breaks=1), model.fit(breaks=1)
    fit.summary()
    bare.remove_data()
    selection = model.select_breaks(2, rf_breaks=0, reps=19, rng=0)
    saved = {"model": model, "test": test, "fit": fit, "bare": bare, "selection": selection}
    saved["draws"] = test.bootstrap_distribution.tolist()
    with open(DATA / f"format_{model.__getstate__()['format']}.pickle", "xb") as file:
        pickle.dump(saved, file, protocol=4)
