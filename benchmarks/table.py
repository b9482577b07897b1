"""The one table of speed and memory."""

from dataclasses import dataclass, field

from benchmarks.process import Cost, ratio, typical

HEAD = "| Work | Time | Memory | Peer | Over the peer | At ten times the size |\n|---|---|---|---|---|---|"


@dataclass(frozen=True)
class Row:
    work: str
    costs: list[Cost]
    peer: str = ""
    peer_costs: list[Cost] = field(default_factory=list)
    tenfold: list[Cost] = field(default_factory=list)
    most: dict[str, float] = field(default_factory=dict)  # the targets, by the keys of `figures`

    @property
    def figures(self):
        own = typical(self.costs)
        return {
            "seconds": own.seconds,
            "megabytes": own.megabytes,
            "of_peer": ratio(self.costs, self.peer_costs) if self.peer_costs else None,
            "growth": ratio(self.tenfold, self.costs) if self.tenfold else None,
        }

    @property
    def missed(self):
        return [key for key, most in self.most.items() if self.figures[key] > most]

    def __str__(self):
        def cell(key, written):
            if not (figure := self.figures[key]):
                return ""
            text = written(figure) + (f" ({self.most[key]:g})" if key in self.most else "")
            return f"**{text}: missed**" if key in self.missed else text

        peer = typical(self.peer_costs) if self.peer_costs else None
        cells = [
            self.work,
            cell("seconds", _time),
            cell("megabytes", "{:.0f} MB".format),
            f"{self.peer}: {_time(peer.seconds)}{_memory(peer)}" if peer else "",
            cell("of_peer", lambda share: f"{share:.2g}" if share < 10 else f"{share:.0f}"),
            cell("growth", "{:.1f} times".format) + (_memory(typical(self.tenfold)) if self.tenfold else ""),
        ]
        return f"| {' | '.join(cells)} |"


def _time(seconds):
    return f"{seconds:.3g} s" if seconds >= 0.1 else f"{1000 * seconds:.2g} ms"


def _memory(cost):
    return f", {cost.megabytes:.0f} MB" if cost.megabytes else ""
