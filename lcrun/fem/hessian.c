/* The Hessian of the bulk energy, cell by cell, with no stored matrix.

   Each loop works on LANES cells at once, one in each lane of a vector register. A "jet" is a
   field's value and its DIM derivatives. The prelude that kernels.py generates holds the sizes,
   the tables of the element, and three functions of one quadrature point: second_variation(),
   second_derivatives() and constraint_slopes(). */

#include <math.h>
#include <string.h>

#define FOR(i, n) for (int i = 0; i < (n); i++)
#define UNROLL _Pragma("GCC unroll 27")
#define EACH_BATCH(b) for (long b = 0; b * LANES < cells; b++)
#define EACH_CELL(l, b) for (int l = 0; l < LANES && b * LANES + l < cells; l++)
#define GEOMETRY(batch, q) (batch)->geometry[AFFINE ? 0 : q]
#define UNKNOWNS (NODES * BLOCK + MULTIPLIERS)

/* What linearize() stores about a batch of cells. */
typedef struct {
  /* The inverse Jacobian, |det| and the cell's factor on the penalty weight; with SOLIDS, then 1
     and 0 in the liquid crystal, and 0 and the permittivity in a dielectric. */
  lanes geometry[AFFINE ? 1 : POINTS][DIM * DIM + 2 + 2 * SOLIDS];
  lanes state[POINTS][BLOCK * JET + 1]; /* physical jets, then the multiplier */
#if SIGNED
  lanes sign[NODES]; /* with which the cell sees n, the first three columns, at each node */
#endif
} Batch;

#if SIGNED
#define SIGN(batch, i) (batch)->sign[i]
#else
#define SIGN(batch, i) (ZERO + 1)
#endif

INLINE void apply_signs(const Batch *batch, lanes *local) {
  if (SIGNED) FOR(a, 3) FOR(i, NODES) local[a * NODES + i] *= SIGN(batch, i);
}

#if TENSOR
/* Apply a 3 x 3 matrix, or its transpose, along one axis of a cell's 3^DIM values. */
INLINE void along(int axis, const double m[3][3], int transpose, int add, const lanes *in,
                  lanes *out) {
  const int stride = axis == DIM - 1 ? 1 : axis == DIM - 2 ? 3 : 9;
  UNROLL FOR(line, NODES / 3) {
    const int first = line / stride * 3 * stride + line % stride;
    const lanes a = in[first], b = in[first + stride], c = in[first + 2 * stride];
    UNROLL FOR(i, 3) {
      lanes sum = transpose ? m[0][i] * a + m[1][i] * b + m[2][i] * c
                            : m[i][0] * a + m[i][1] * b + m[i][2] * c;
      out[first + i * stride] = add ? out[first + i * stride] + sum : sum;
    }
  }
}

INLINE void evaluate(const lanes *nodal, lanes jet[JET][POINTS]) {
  UNROLL FOR(d, DIM) along(d, LINE_VALUE, 0, 0, d ? jet[0] : nodal, jet[0]);
  UNROLL FOR(d, DIM) along(d, LINE_SLOPE, 0, 0, jet[0], jet[1 + d]);
}

INLINE void integrate(lanes jet[JET][POINTS], lanes *nodal) {
  UNROLL FOR(d, DIM) along(d, LINE_SLOPE, 1, 1, jet[1 + d], jet[0]);
  UNROLL FOR(d, DIM) along(d, LINE_VALUE, 1, 0, d ? nodal : jet[0], nodal);
}
#else
INLINE void evaluate(const lanes *nodal, lanes jet[JET][POINTS]) {
  FOR(j, JET) FOR(q, POINTS) {
    lanes sum = ZERO;
    UNROLL FOR(i, NODES) sum += BASIS[j][q][i] * nodal[i];
    jet[j][q] = sum;
  }
}

INLINE void integrate(lanes jet[JET][POINTS], lanes *nodal) {
  FOR(i, NODES) nodal[i] = ZERO;
  FOR(j, JET) FOR(q, POINTS) UNROLL FOR(i, NODES) nodal[i] += BASIS[j][q][i] * jet[j][q];
}
#endif

INLINE lanes multiplier_at(int q, const lanes *local) {
  lanes sum = ZERO;
  FOR(m, MULTIPLIERS) sum += MULTIPLIER_BASIS[q][m] * local[NODES * BLOCK + m];
  return sum;
}

/* A cell's unknowns, field after field and then the multipliers. Row c of `offsets` says where
   each node and multiplier of cell c starts: in `owned`, or from `size` on in `ghosts`. */
INLINE void gather(long batch, long cells, const index_t *offsets, long size, const double *owned,
                   const double *ghosts, lanes *local) {
  const index_t *row[LANES];
  FOR(l, LANES) {
    long cell = batch * LANES + l;
    row[l] = offsets + (cell < cells ? cell : cells - 1) * (NODES + MULTIPLIERS);
  }
#define AT(l, i) (row[l][i] < size ? owned + row[l][i] : ghosts + (row[l][i] - size))
  FOR(i, NODES) {
    const double *p = AT(0, i), *q = AT(1, i), *r = AT(2, i), *s = AT(3, i);
    FOR(a, BLOCK) local[a * NODES + i] = (lanes){p[a], q[a], r[a], s[a]};
  }
  FOR(m, MULTIPLIERS) FOR(l, LANES) local[NODES * BLOCK + m][l] = *AT(l, NODES + m);
}

/* Replace a cell's unknowns by their product with the cell's Hessian. */
static void multiply_cells(const Batch *batch, const lanes *k, lanes *local) {
  lanes jets[BLOCK][JET][POINTS], rows[MULTIPLIERS + 1] = {0};
  apply_signs(batch, local);
  FOR(a, BLOCK) evaluate(local + a * NODES, jets[a]);
  FOR(q, POINTS) {
    lanes in[BLOCK * JET + 1], out[BLOCK * JET + 1];
    UNROLL FOR(j, BLOCK * JET) in[j] = jets[j / JET][j % JET][q];
    in[BLOCK * JET] = multiplier_at(q, local);
    second_variation(batch->state[q], GEOMETRY(batch, q), ZERO + WEIGHT[q], k, in, out);
    UNROLL FOR(j, BLOCK * JET) jets[j / JET][j % JET][q] = out[j];
    FOR(m, MULTIPLIERS) rows[m] += MULTIPLIER_BASIS[q][m] * out[BLOCK * JET];
  }
  FOR(a, BLOCK) integrate(jets[a], local + a * NODES);
  apply_signs(batch, local);
  FOR(m, MULTIPLIERS) local[NODES * BLOCK + m] = rows[m];
}

INLINE void invert_jacobian(lanes j[DIM][DIM], lanes *geometry) {
  lanes det = ZERO;
  FOR(r, DIM) FOR(d, DIM) {
#if DIM == 1
    geometry[0] = ZERO + 1;
#elif DIM == 2
    geometry[r * 2 + d] = (r == d ? 1. : -1.) * j[1 - d][1 - r];
#else
    geometry[r * 3 + d] = j[(d + 1) % 3][(r + 1) % 3] * j[(d + 2) % 3][(r + 2) % 3] -
                          j[(d + 1) % 3][(r + 2) % 3] * j[(d + 2) % 3][(r + 1) % 3];
#endif
  }
  FOR(r, DIM) det += j[0][r] * geometry[r * DIM];
  FOR(e, DIM * DIM) geometry[e] /= det;
  FOR(l, LANES) geometry[DIM * DIM][l] = fabs(det[l]);
}

/* Store the geometry, and the state at the quadrature points. */
void linearize(long cells, const index_t *offsets, long size, Batch *batches,
               const double (*vertices)[VERTICES][DIM], const double *shares,
               const double *solids, const double (*signs)[NODES], const double *owned,
               const double *ghosts) {
  EACH_BATCH(b) {
    lanes corners[VERTICES][DIM], local[UNKNOWNS], jet[JET][POINTS];
    lanes share, liquid, solid;
    FOR(l, LANES) {
      const long cell = b * LANES + l < cells ? b * LANES + l : cells - 1;
      FOR(v, VERTICES) FOR(d, DIM) corners[v][d][l] = vertices[cell][v][d];
      share[l] = shares[cell];
      solid[l] = solids[cell];
      liquid[l] = solids[cell] == 0;
#if SIGNED
      FOR(i, NODES) batches[b].sign[i][l] = signs[cell][i];
#endif
    }
    FOR(q, AFFINE ? 1 : POINTS) {
      lanes jacobian[DIM][DIM] = {0};
      FOR(d, DIM) FOR(r, DIM) FOR(v, VERTICES)
        jacobian[d][r] += VERTEX_SLOPE[r][q][v] * corners[v][d];
      invert_jacobian(jacobian, batches[b].geometry[q]);
      batches[b].geometry[q][DIM * DIM + 1] = share;
#if SOLIDS
      batches[b].geometry[q][DIM * DIM + 2] = liquid;
      batches[b].geometry[q][DIM * DIM + 3] = solid;
#endif
    }
    gather(b, cells, offsets, size, owned, ghosts, local);
    apply_signs(batches + b, local);
    FOR(a, BLOCK) {
      evaluate(local + a * NODES, jet);
      FOR(q, POINTS) {
        lanes *state = batches[b].state[q] + a * JET;
        state[0] = jet[0][q];
        FOR(d, DIM) {
          lanes sum = ZERO;
          FOR(r, DIM) sum += GEOMETRY(batches + b, q)[r * DIM + d] * jet[1 + r][q];
          state[1 + d] = sum;
        }
      }
    }
    FOR(q, POINTS) batches[b].state[q][BLOCK * JET] = multiplier_at(q, local);
  }
}

/* y += scale * Hessian * x. Every cell that touches an owned node is here, so the rows of ghosts
   can be dropped. */
void add_product(long cells, const index_t *offsets, long size, const Batch *batches,
                 const lanes *k, const double *owned, const double *ghosts, double scale,
                 double *y) {
  EACH_BATCH(b) {
    lanes local[UNKNOWNS];
    gather(b, cells, offsets, size, owned, ghosts, local);
    multiply_cells(batches + b, k, local);
    EACH_CELL(l, b) {
      const index_t *row = offsets + (b * LANES + l) * (NODES + MULTIPLIERS);
      FOR(i, NODES) if (row[i] < size)
        FOR(a, BLOCK) y[row[i] + a] += scale * local[a * NODES + i][l];
      FOR(m, MULTIPLIERS) if (row[NODES + m] < size)
        y[row[NODES + m]] += scale * local[NODES * BLOCK + m][l];
    }
  }
}

/* Add up the diagonal BLOCK x BLOCK block of each owned node. */
void nodal_blocks(long cells, const index_t *offsets, long size, const Batch *batches,
                  const lanes *k, double *blocks) {
  enum { FIELD_PAIRS = BLOCK * (BLOCK + 1) / 2, JET_PAIRS = JET * (JET + 1) / 2 };
  EACH_BATCH(b) {
    lanes entries[POINTS][JET_PAIRS * FIELD_PAIRS];
    FOR(q, POINTS) second_derivatives(batches[b].state[q], GEOMETRY(batches + b, q),
                                      ZERO + WEIGHT[q], k, entries[q]);
    FOR(i, NODES) {
      lanes sum[FIELD_PAIRS] = {0};
      FOR(q, POINTS) FOR(j, JET_PAIRS) UNROLL FOR(p, FIELD_PAIRS)
        sum[p] += BASIS_PRODUCT[i][q][j] * entries[q][j * FIELD_PAIRS + p];
      EACH_CELL(l, b) {
        long offset = offsets[(b * LANES + l) * (NODES + MULTIPLIERS) + i];
        if (offset < size) UNROLL FOR(a, BLOCK) UNROLL FOR(c, BLOCK) {
          int p = a < c ? c * (c + 1) / 2 + a : a * (a + 1) / 2 + c;
          blocks[(offset + a) * BLOCK + c] +=
              sum[p][l] * ((a < 3) == (c < 3) ? 1 : SIGN(batches + b, i)[l]);
        }
      }
    }
  }
}

/* The derivative of each cell's constraints with respect to n. */
void constraint_rows(long cells, const Batch *batches, const lanes *k,
                     double (*rows)[MULTIPLIERS][NODES][3]) {
  EACH_BATCH(b) {
    lanes slopes[POINTS][3];
    FOR(q, POINTS) constraint_slopes(batches[b].state[q], GEOMETRY(batches + b, q),
                                     ZERO + WEIGHT[q], k, slopes[q]);
    FOR(m, MULTIPLIERS) FOR(a, 3) {
      lanes jet[JET][POINTS] = {0}, nodal[NODES];
      FOR(q, POINTS) jet[0][q] = MULTIPLIER_BASIS[q][m] * slopes[q][a];
      integrate(jet, nodal);
      EACH_CELL(l, b) FOR(i, NODES)
        rows[b * LANES + l][m][i][a] = nodal[i][l] * SIGN(batches + b, i)[l];
    }
  }
}

/* Each cell's Hessian. Rows and columns run node after node, and then over the multipliers. */
void cell_matrices(long cells, const Batch *batches, const lanes *k,
                   double (*matrices)[UNKNOWNS][UNKNOWNS]) {
#define FIELD_MAJOR(u) ((u) < NODES * BLOCK ? (u) % BLOCK * NODES + (u) / BLOCK : (u))
  EACH_BATCH(b) FOR(r, UNKNOWNS) {
    lanes local[UNKNOWNS] = {0};
    local[FIELD_MAJOR(r)] = ZERO + 1;
    multiply_cells(batches + b, k, local);
    EACH_CELL(l, b) UNROLL FOR(c, UNKNOWNS) matrices[b * LANES + l][r][c] = local[FIELD_MAJOR(c)][l];
  }
}
