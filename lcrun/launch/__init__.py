"""Where a run is computed: workers, MPI, pools and Slurm, and whether it fits there."""
