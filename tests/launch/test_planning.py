"""Which folder each point of a sweep gets, and what it asks of Slurm."""

from lcrun.config import Point
from lcrun.launch import memory, slurm
from lcrun.launch.plan import plan


def test_a_point_is_finished_by_its_whole_config_and_not_by_its_name(finished, changed):
    same = Point("renamed", {}, changed())
    other = Point("twist", {}, changed("lagrange_trust_region.w_init=0.3"))
    first, second = plan(finished.parent, [same, other])
    assert (first.job.folder, first.result["status"]) == (finished, "converged")
    assert second.result is None
    assert not second.job.folder.exists()


def test_only_force_gives_a_point_the_folder_of_another_run(finished, changed):
    points = [Point("twist", {}, changed("tolerance=1e-6"))]
    assert plan(finished.parent, points)[0].job.folder != finished
    assert plan(finished.parent, points, force=True)[0].job.folder == finished


def test_labels_cannot_collide_or_escape(tmp_path, changed):
    labels = ["a/b", "a b", "A_B", "../..", "/", "report", "sweep.json", "x" * 300, "x" * 301]
    points = [
        Point(label, {}, changed(f"max_iterations={n}")) for n, label in enumerate(labels, start=1)
    ]
    folders = [entry.job.folder for entry in plan(tmp_path, points)]
    names = {folder.name.lower() for folder in folders}
    assert {folder.resolve().parent for folder in folders} == {tmp_path}
    assert len(names - {"report", "sweep.json"}) == len(labels)


def test_an_array_asks_for_the_ranks_and_memory_of_its_largest_point(tmp_path, changed):
    points = [Point(str(n), {}, changed(f"grid.refinements={n}")) for n in (1, 6)]
    jobs = [entry.job for entry in plan(tmp_path, points, ranks=2)]
    asked = slurm.parameters("a\n#SBATCH $(b)", jobs, slurm.Resources(minutes=5))
    assert asked["job_name"] == "lcrun-a_SBATCH_b"
    assert (asked["cpus_per_task"], asked["time"]) == (2, 5)
    assert int(asked["mem"].removesuffix("M")) * 2**20 > memory.estimate(points[1].config, 2)
