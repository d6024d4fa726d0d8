/* Loops over nodes that NumPy would need large temporaries for. */

/* For each row of a CSR list of cells, count the distinct nodes of those cells:
   counts[i] = {owned, ghost}. `seen` holds -1 for every node. */
void count_neighbours(long rows, const index_t *start, const index_t *cell, long arity,
                      const index_t *nodes, long owned, index_t *seen, index_t (*counts)[2]) {
  for (long i = 0; i < rows; i++)
    for (long e = start[i]; e < start[i + 1]; e++)
      for (long j = 0; j < arity; j++) {
        index_t node = nodes[cell[e] * arity + j];
        counts[i][node >= owned] += seen[node] != i;
        seen[node] = i;
      }
}
