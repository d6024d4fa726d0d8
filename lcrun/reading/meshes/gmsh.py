"""Gmsh's formats 2.2 and 4.1, as text or binary."""

import re
from collections import defaultdict
from collections.abc import Callable

import numpy as np

from lcrun.reading.meshes.contents import Block, Contents, Link, element_type
from lcrun.reading.meshes.stream import Damage, Stream

_HEADER = re.compile(rb"\$MeshFormat\s+([0-9.]{1,8})\s+([01])\s+([48])[ \t\r]*\n(.{0,4})", re.S)
_PART = re.compile(r"_part\{([\d,]+)\}_physical\{-?(\d+)\}_dim\{\d\}")
_NAME = re.compile(rb'([0-3])\s+-?(\d+)\s+"(.*)"')


def read_gmsh(content: bytes) -> Contents:
    """Everything in a file that bears on its cells."""
    header = _HEADER.search(content[:65536])
    if header is None:
        raise ValueError("This is not a Gmsh mesh. Make one with: gmsh -2 (or -3) FILE.geo")
    version = header[1].decode()
    if version not in ("2", "2.0", "2.1", "2.2", "4.1"):
        raise ValueError(f"The mesh has Gmsh format {version}. Save it as format 2.2 or 4.1.")
    stream = Stream(content)
    if header[2] == b"1":
        order = {b"\1\0\0\0": "<", b"\0\0\0\1": ">"}.get(header[4])
        if order is None:
            raise Damage("it is binary, and was changed as if it were text")
        kinds = {"i": "i4", "s": f"i{header[3].decode()}", "d": "f8"}
        stream.binary = {kind: np.dtype(order + code) for kind, code in kinds.items()}
    return (_Format4 if version == "4.1" else _Format2)(stream).read()


class _Format:
    """What the two formats share. Nodes go by their tags until the whole file is read."""

    def __init__(self, stream: Stream) -> None:
        self.stream, self.contents = stream, Contents()
        self.tags: list[np.ndarray] = []
        self.points: list[np.ndarray] = []
        self.elements: dict[tuple[int, tuple[int, ...]], list[np.ndarray]] = defaultdict(list)

    def sections(self) -> dict[str, Callable[[], None]]:
        return {"PhysicalNames": self.names}

    def read(self) -> Contents:
        sections = self.sections()
        while self.stream.next_section():
            if reader := sections.get(self.stream.section):
                reader()
        if not self.elements or not sum(map(len, self.tags)):
            raise ValueError(
                "The mesh is cut short or has no elements. Make one with: gmsh -2 (or -3) FILE.geo"
            )
        tags, first = np.unique(np.concatenate(self.tags), return_index=True)
        self.contents.points = np.concatenate(self.points)[first]
        if not (abs(self.contents.points) < 1e100).all():
            raise Damage("a node's coordinates are not finite")

        def rows(wanted: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
            found = np.minimum(np.searchsorted(tags, wanted), len(tags) - 1)
            return found, tags[found] == wanted

        for (kind, groups), parts in self.elements.items():
            wanted = np.concatenate(parts)
            nodes, known = rows(wanted)
            if not known.all():
                raise Damage(f"an element has the node {wanted[~known][0]}, which is not listed")
            self.contents.blocks.append(Block(element_type(kind)[0], nodes, groups))
        for i, link in enumerate(self.contents.links):
            pairs, known = rows(link.pairs)  # a link may be of something that was not saved
            self.contents.links[i] = link._replace(pairs=pairs[known.all(axis=1)])
        return self.contents

    def names(self) -> None:
        for _ in range(self.stream.count_line()):
            found = _NAME.fullmatch(self.stream.line())
            if found is None:
                raise self.stream.damage()
            try:
                name = found[3].decode()
            except UnicodeDecodeError:
                name = found[3].decode("latin-1")
            self.contents.names[int(found[1]), int(found[2])] = name

    def add(self, kind: int, groups: list[int], nodes: np.ndarray) -> None:
        """The tag −N stands for group N, in which the entity is reversed."""
        if len(nodes):
            self.elements[kind, tuple(sorted({abs(tag) for tag in groups} - {0}))].append(nodes)


class _Format4(_Format):
    """Groups belong to entities, and nodes and elements come in a block for each entity."""

    def __init__(self, stream: Stream) -> None:
        super().__init__(stream)
        self.groups: dict[tuple[int, int], list[int]] = {}
        self.partitions: dict[tuple[int, int], list[int]] = {}

    def sections(self) -> dict[str, Callable[[], None]]:
        return super().sections() | {
            "Entities": self.entities,
            "PartitionedEntities": self.partitioned_entities,
            "Nodes": self.nodes,
            "Elements": self.blocks,
            "Periodic": self.links,
        }

    def entities(self, partitioned: bool = False) -> None:
        stream = self.stream
        for dimension, count in enumerate(stream.integers("ssss")):
            for _ in range(count):
                key, parent = (dimension, *stream.integers("i")), dimension
                if partitioned:
                    parent, _ = stream.integers("ii")
                    self.partitions[dimension, key[1]] = stream.counted("i").tolist()
                stream.take("d", 6 if dimension else 3)
                groups = stream.counted("i").tolist()
                # A cut between partitions lists the groups of what it cuts.
                self.groups[dimension, key[1]] = groups if parent == dimension else []
                if dimension:
                    stream.counted("i")
        stream.finish()

    def partitioned_entities(self) -> None:
        self.stream.integers("s")
        self.stream.counted("i", 2)  # ghosts
        self.entities(partitioned=True)

    def nodes(self) -> None:
        stream = self.stream
        for _ in range(stream.integers("ssss")[0]):
            dimension, _, parametric, count = stream.integers("iiis")
            if not 0 <= dimension <= 3:
                raise stream.damage()
            width = 3 + dimension * bool(parametric)
            self.tags.append(stream.take("s", count))
            self.points.append(stream.take("d", count * width).reshape(count, width)[:, :3])
        stream.finish()

    def blocks(self) -> None:
        stream = self.stream
        filled: set[int] = set()
        top = max((dimension for dimension, _ in self.partitions), default=0)
        for _ in range(stream.integers("ssss")[0]):
            dimension, entity, kind, count = stream.integers("iiis")
            width = 1 + element_type(kind)[1]
            nodes = stream.take("s", count * width).reshape(count, width)[:, 1:]
            self.add(kind, self.groups.get((dimension, entity), []), nodes)
            filled.update(self.partitions.get((dimension, entity), []) if dimension == top else [])
        stream.finish()
        tops = {p for (dim, _), parts in self.partitions.items() if dim == top for p in parts}
        if len(tops) > len(filled) == 1:
            raise ValueError(
                "The file holds only one partition of a mesh. "
                "Save it whole, with Mesh.PartitionSplitMeshFiles = 0."
            )

    def links(self) -> None:
        stream = self.stream
        for _ in range(stream.integers("s")[0]):
            dimension, copy, original = stream.integers("iii")
            affine, pairs = stream.counted("d"), stream.counted("s", 2).reshape(-1, 2)
            self.contents.links.append(Link(dimension, (copy, original), pairs, affine))
        stream.finish()


class _Format2(_Format):
    """Each element has its own tags, and is written again for each group that it is in."""

    def sections(self) -> dict[str, Callable[[], None]]:
        return super().sections() | {
            "Nodes": self.nodes,
            "ParametricNodes": self.parametric_nodes,
            "Elements": self.blocks,
            "Periodic": self.links,
        }

    def nodes(self) -> None:
        stream, count = self.stream, self.stream.count_line()
        if kinds := stream.binary:
            rows = stream.ahead(np.dtype([("tag", kinds["i"]), ("at", kinds["d"], 3)]))[:count]
            if len(rows) < count:
                raise stream.damage()
            stream.skip(rows)
            tags, points = rows["tag"], rows["at"].astype(float)
        else:
            rows = stream.take("d", 4 * count).reshape(count, 4)
            tags, points = rows[:, 0], rows[:, 1:]
        self.tags.append(stream.whole(tags))
        self.points.append(points)
        stream.finish()

    def parametric_nodes(self) -> None:
        stream = self.stream
        for _ in range(stream.count_line()):
            self.tags.append(stream.take("i", 1))
            self.points.append(stream.take("d", 3)[None])
            stream.take("d", stream.integers("ii")[0] % 3)  # a volume has no parameters
        stream.finish()

    def blocks(self) -> None:
        stream, left = self.stream, self.stream.count_line()
        while left > 0:
            kind, tags, rows = self._alike(left)
            groups = rows[:, 0] if tags else np.zeros(len(rows), dtype=int)
            for group in np.unique(groups).tolist():
                self.add(kind, [self._whole_group(kind, group)], rows[groups == group, tags:])
            left -= len(rows)
        stream.finish()

    def _whole_group(self, kind: int, tag: int) -> int:
        """Partitioning may replace a group by one for each partition, and one for each cut."""
        part = _PART.fullmatch(self.contents.name(element_type(kind)[0].dimension, tag))
        return tag if part is None else 0 if "," in part[1] else int(part[2])

    def _alike(self, most: int) -> tuple[int, int, np.ndarray]:
        """The next elements of one type and number of tags: those, and their tags and nodes."""
        stream = self.stream
        ahead = stream.ahead("i")
        head = stream.whole(ahead[:3]).tolist()
        if len(head) < 3 or head[2] < 0:
            raise stream.damage()
        kind, tags = head[0 if stream.binary else 1], head[2]
        width = tags + element_type(kind)[1]
        if stream.binary and head[1] > 1:  # one heading for many
            rows = stream.take("i", 3 + head[1] * (1 + width))[3:].reshape(head[1], -1)
            return kind, tags, rows[:, 1:]
        heading, same = (4, slice(3)) if stream.binary else (3, slice(1, 3))
        stride = heading + width
        count = min(most, len(ahead) // stride, 4096)
        if count == 0:
            raise stream.damage()
        rows = ahead[: count * stride].reshape(count, stride)
        differs = (rows[:, same] != rows[0, same]).any(axis=1)
        rows = rows[: differs.argmax() or count]
        stream.skip(rows)
        return kind, tags, stream.whole(rows[:, heading:])

    def links(self) -> None:
        """These are text in a binary file too."""
        stream = self.stream
        for _ in range(stream.count_line()):
            head, line, affine = stream.whole(stream.parse(stream.line())), stream.line(), b""
            if line.startswith(b"Affine"):
                affine, line = line.removeprefix(b"Affine"), stream.line()
            if len(head) != 3 or not line.isdigit():
                raise stream.damage()
            pairs = stream.whole(stream.parse(b" ".join(stream.line() for _ in range(int(line)))))
            if len(pairs) != 2 * int(line):
                raise stream.damage()
            dimension, copy, original = head.tolist()
            link = Link(dimension, (copy, original), pairs.reshape(-1, 2), stream.parse(affine))
            self.contents.links.append(link)
