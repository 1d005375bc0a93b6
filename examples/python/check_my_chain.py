"""Checks your own numerical solution of a D-BMAP/D/1 queue, and finds how many levels it needs."""

from contend import contend

# D[n][i][j] is the probability of n arrivals in a slot, with a transition from phase i to phase j.
D = [
    [[0.72, 0.08], [0.04, 0.16]],
    [[0.18, 0.02], [0.08, 0.32]],
    [[0.00, 0.00], [0.08, 0.32]],
]
PHASES = range(len(D[0]))


def my_mean_queue_length(top):
    """Iterates the chain of (queue length, phase), truncated at the level `top`. A service takes one slot."""
    p = [[1 / len(PHASES) if level == 0 else 0 for _ in PHASES] for level in range(top + 1)]
    change = 1
    while change > 1e-13:
        new = [[0 for _ in PHASES] for _ in p]
        for level, row in enumerate(p):
            for arrivals, matrix in enumerate(D):
                target = new[min(top, max(level - 1, 0) + arrivals)]
                for j in PHASES:
                    target[j] += sum(row[i] * matrix[i][j] for i in PHASES)
        change = sum(abs(a - b) for old_row, new_row in zip(p, new) for a, b in zip(old_row, new_row))
        p = new
    return sum(level * sum(row) for level, row in enumerate(p))


for top in (10, 60):
    mine = my_mean_queue_length(top)
    scenario = {
        "model": "dmap-ph-1",
        "arrivals": {"type": "dbmap", "matrices": D},
        "service": {"type": "deterministic", "mean": 1},
        "claims": {"queueLength": {"value": mine, "tolerance": 1e-6}},
    }
    results, code = contend("validate", scenario, "--precision", "0.03")
    found = results["results"][0]["measures"]["queueLength"]
    print(f"up to level {top}: mine {mine:.6f}, exact {found['exact']:.6f}, {found['verdict']}, exit code {code}")
