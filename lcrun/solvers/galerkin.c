/* sums[parent] += Pᵀ A P for each cell's symmetric A, without the unknowns whose `index` is -1.
   Each kind of cell has a P of its own, dense in form but mostly zeros. */

#define FOR(i, n) for (long i = 0; i < (n); i++)

static void add_rows(const double (*restrict p)[SIZE], const index_t *index,
                     const double (*restrict from)[SIZE], double (*restrict to)[SIZE]) {
  FOR(i, SIZE) if (index[i] >= 0) FOR(j, SIZE) if (p[i][j] != 0)
    FOR(k, SIZE) to[j][k] += p[i][j] * from[i][k];
}

void add_to_parents(long cells, const double (*matrices)[SIZE][SIZE], const index_t (*index)[SIZE],
                    const index_t *kind, const double (*p)[SIZE][SIZE], const index_t *parent,
                    double (*sums)[SIZE][SIZE]) {
  FOR(c, cells) {
    double half[SIZE][SIZE] = {{0}}, turned[SIZE][SIZE];
    add_rows(p[kind[c]], index[c], matrices[c], half);
    FOR(i, SIZE) FOR(j, SIZE) turned[i][j] = half[j][i];
    add_rows(p[kind[c]], index[c], turned, sums[parent[c]]);
  }
}
