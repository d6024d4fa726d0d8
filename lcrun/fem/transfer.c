/* Interpolation by a scalar CSR matrix P, for BLOCK interleaved columns. */

#define EACH_ENTRY(e, i) for (long e = start[i]; e < start[i + 1]; e++)
#define EACH_COLUMN(a) for (int a = 0; a < BLOCK; a++)

/* fine += P coarse */
void prolong(long rows, const index_t *start, const index_t *column, const double *weight,
             const double (*restrict coarse)[BLOCK], double (*restrict fine)[BLOCK]) {
  for (long i = 0; i < rows; i++) {
    double sum[BLOCK] = {0};
    EACH_ENTRY(e, i) EACH_COLUMN(a) sum[a] += weight[e] * coarse[column[e]][a];
    EACH_COLUMN(a) fine[i][a] += sum[a];
  }
}

/* coarse += transpose(P) fine */
void restrict_to_coarse(long rows, const index_t *start, const index_t *column,
                        const double *weight, double (*restrict coarse)[BLOCK],
                        const double (*restrict fine)[BLOCK]) {
  for (long i = 0; i < rows; i++)
    EACH_ENTRY(e, i) EACH_COLUMN(a) coarse[column[e]][a] += weight[e] * fine[i][a];
}
