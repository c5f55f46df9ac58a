// Annealing's kernels, for the cpu and opencl back ends. kernels.ts names the fields of these rows.

#include "../../engine/kernels/scalar.h"
#include "../../engine/kernels/stream.h"

typedef struct { u32 BLOCK_FIELDS; } Block;
typedef struct { u32 SPAN_FIELDS; } Span;
typedef struct { u32 PIECE_FIELDS; } Piece;
typedef struct { u32 PAIR_RUN_FIELDS; } PairRun;
typedef struct { u32 SHEET_SOURCE_FIELDS; } SheetSource;
typedef struct { double TALLY_FIELDS; } Tally;
typedef struct { double PAIR_SUMS_FIELDS, moments[MOMENTS]; } PairSums;

// An array of numbers, as rows of a kind.
#define ROWS(Kind, numbers) ((GLOBAL Kind *)(numbers))

#include "census.h"
#include "pair-sums.h"
#include "energy-sheets.h"
#include "offspring.h"
