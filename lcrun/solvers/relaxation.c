/* The loops of the relaxation methods, for BLOCK fields at each node.

   The constraint's rows Bᵀ are CSR over nodes, with the three entries for n at each. A node may
   come more than once in a row. Nodes from `owned` on are ghosts, kept in an array of their own. */

#define FOR(i, n) for (long i = 0; i < (n); i++)
#define ENTRIES(e, start, row) for (long e = start[row]; e < start[row + 1]; e++)
#define PAIRS (BLOCK * (BLOCK + 1) / 2)
#define PAIR(a, b) ((a) < (b) ? (b) * ((b) + 1) / 2 + (a) : (a) * ((a) + 1) / 2 + (b))
#define AT(node, own, ghosts) \
  ((node) < owned ? own + (long)BLOCK * (node) : ghosts + BLOCK * ((node) - owned))

/* The upper triangle of each block's inverse. Near a minimum the blocks are quasi-definite, and
   need no pivoting. */
void invert_blocks(long nodes, const double (*blocks)[BLOCK][BLOCK], double (*inverse)[PAIRS]) {
  FOR(i, nodes) {
    double m[BLOCK][BLOCK];
    FOR(a, BLOCK) FOR(b, BLOCK) m[a][b] = blocks[i][a][b];
    FOR(p, BLOCK) {
      double reciprocal = 1 / m[p][p];
      m[p][p] = 1;
      FOR(b, BLOCK) m[p][b] *= reciprocal;
      FOR(a, BLOCK) if (a != p) {
        double factor = m[a][p];
        m[a][p] = 0;
        FOR(b, BLOCK) m[a][b] -= factor * m[p][b];
      }
    }
    FOR(b, BLOCK) FOR(a, b + 1) inverse[i][PAIR(a, b)] = m[a][b];
  }
}

/* x += R⁻¹ r */
void add_inverse(long nodes, const double (*restrict inverse)[PAIRS],
                 const double (*restrict r)[BLOCK], double (*restrict x)[BLOCK]) {
  FOR(i, nodes) FOR(a, BLOCK) FOR(b, BLOCK) x[i][a] += inverse[i][PAIR(a, b)] * r[i][b];
}

/* d = kept d + weight R⁻¹ r, and then x += d */
void chebyshev_step(long nodes, const double (*restrict inverse)[PAIRS],
                    const double (*restrict r)[BLOCK], double kept, double weight,
                    double (*restrict d)[BLOCK], double (*restrict x)[BLOCK]) {
  FOR(i, nodes) FOR(a, BLOCK) {
    double sum = 0;
    FOR(b, BLOCK) sum += inverse[i][PAIR(a, b)] * r[i][b];
    x[i][a] += d[i][a] = (kept ? kept * d[i][a] : 0) + weight * sum;
  }
}

/* x -= axis (axis · x), in the director's columns */
void remove_along(long nodes, const double (*restrict axis)[3], double (*restrict x)[BLOCK]) {
  FOR(i, nodes) {
    double along = 0;
    FOR(a, 3) along += axis[i][a] * x[i][a];
    FOR(a, 3) x[i][a] -= along * axis[i][a];
  }
}

/* G = Bᵀ R⁻¹. Single precision is ample for a smoother, and halves the traffic. */
void scale_rows(long entries, const index_t *node, const double (*rows)[3],
                const double (*inverse)[PAIRS], float (*scaled)[BLOCK]) {
  FOR(e, entries) FOR(a, BLOCK) {
    double sum = 0;
    FOR(b, 3) sum += rows[e][b] * inverse[node[e]][PAIR(a, b)];
    scaled[e][a] = sum;
  }
}

/* S = G B among this rank's multipliers, as CSR with each row's diagonal first. For each node,
   `around` lists the rows and the entries of Bᵀ that hold it. `slot` holds -1 for every row. */
void schur_complement(long count, const index_t *start, const index_t *node,
                      const double (*rows)[3], const float (*scaled)[BLOCK],
                      const index_t *around, const index_t *around_row, const index_t *around_entry,
                      index_t *slot, index_t *s_start, index_t *s_column, float *s_value) {
  long end = s_start[0] = 0;
  FOR(m, count) {
    s_column[slot[m] = end] = m;
    s_value[end++] = 0;
    ENTRIES(e, start, m) ENTRIES(k, around, node[e]) {
      index_t other = around_row[k];
      if (slot[other] < s_start[m]) {
        s_column[slot[other] = end] = other;
        s_value[end++] = 0;
      }
      double sum = 0;
      FOR(a, 3) sum += scaled[e][a] * rows[around_entry[k]][a];
      s_value[slot[other]] += sum;
    }
    s_start[m + 1] = end;
  }
}

/* defect = G r - r_λ */
void schur_defect(long count, const index_t *start, const index_t *node,
                  const float (*scaled)[BLOCK], long owned, const double *r, const double *ghosts,
                  double *restrict defect) {
  FOR(m, count) {
    double sum[BLOCK] = {0};
    ENTRIES(e, start, m) {
      const double *at = AT(node[e], r, ghosts);
      FOR(a, BLOCK) sum[a] += scaled[e][a] * at[a];
    }
    defect[m] = -r[BLOCK * owned + m];
    FOR(a, BLOCK) defect[m] += sum[a];
  }
}

/* One symmetric Gauss-Seidel sweep on S change = defect. A fixed multiplier's row is empty. */
void gauss_seidel(long count, const index_t *start, const index_t *column, const float *value,
                  const double *defect, double *restrict change) {
  FOR(m, count) change[m] = 0;
  FOR(visit, 2 * count) {
    long m = visit < count ? visit : 2 * count - 1 - visit;
    double rest = defect[m];
    for (long e = start[m] + 1; e < start[m + 1]; e++) rest -= value[e] * change[column[e]];
    if (value[start[m]] != 0) change[m] = rest * (1.0 / value[start[m]]);
  }
}

/* x += (-Gᵀ change, change) */
void add_correction(long count, const index_t *start, const index_t *node,
                    const float (*restrict scaled)[BLOCK], long owned, double *x, double *ghosts,
                    const double *restrict change) {
  FOR(m, count) {
    ENTRIES(e, start, m) {
      double *at = AT(node[e], x, ghosts);
      FOR(a, BLOCK) at[a] -= scaled[e][a] * change[m];
    }
    x[BLOCK * owned + m] += change[m];
  }
}
