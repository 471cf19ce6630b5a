/* What holds for a curve's value, or for a slope, over a block of its cells. */
typedef struct {
    real low, high;
    real rounding; /* the most that a computed one differs from the exact one */
    real rates[2]; /* the most that it changes along each axis, where it does not jump */
} curve_limits;

/* One side of a box, held to the curve's grid. */
typedef struct {
    real middle, radius;
    int first_block, last_block, block_count;
    int partly_flat, flat; /* whether some of it, and all of it, is past an end */
    int may_jump;          /* the slope along this axis */
} curve_side;

static void find_curve_side(const real at[], int count, int block_length, int linear, real low,
                            real high, curve_side *side) {
    /* Wider by more than the rounding of the grid. */
    const real from = low - 2.0 * EPSILON * fabs(clamp(low, at[0], at[count - 1]));
    const real to = high + 2.0 * EPSILON * fabs(clamp(high, at[0], at[count - 1]));
    const real start = clamp(from, at[0], at[count - 1]), end = clamp(to, at[0], at[count - 1]);
    const int first = find_curve_piece(at, count, start).first;
    const int last = find_curve_piece(at, count, end).first;
    side->radius = isnan(low) || isnan(high) ? low + high : (end - start) / 2.0;
    side->middle = clamp(start + side->radius, start, end);
    side->first_block = first / block_length;
    side->last_block = last / block_length;
    side->block_count = (count - 2) / block_length + 1;
    side->partly_flat = from < at[0] || to > at[count - 1];
    side->flat = to < at[0] || from > at[count - 1];
    side->may_jump = linear && first != last;
}

static curve_limits joined_curve_limits(const curve_limits blocks[], int axes,
                                        const curve_side sides[], int part) {
    const int width = axes == 2 ? sides[1].block_count : 1;
    const int first = axes == 2 ? sides[1].first_block : 0;
    const int last = axes == 2 ? sides[1].last_block : 0;
    curve_limits all = blocks[(sides[0].first_block * width + first) * (1 + axes) + part];
    for (int i = sides[0].first_block; i <= sides[0].last_block; i++) {
        for (int j = first; j <= last; j++) {
            const curve_limits *block = &blocks[(i * width + j) * (1 + axes) + part];
            all.low = lesser(all.low, block->low);
            all.high = greater(all.high, block->high);
            all.rounding = greater(all.rounding, block->rounding);
            all.rates[0] = greater(all.rates[0], block->rates[0]);
            all.rates[1] = greater(all.rates[1], block->rates[1]);
        }
    }
    return all;
}

/* Bounds the value (part 0) and each slope over a box, from theirs at its middle: by the blocks
 * that the box touches, and by how far they can change from the middle. */
static void enclose_curve_over(const curve_limits blocks[], int axes, const curve_side sides[],
                               const real at_middle[], real out[][2]) {
    for (int part = axes; part >= 0; part--) {
        const curve_limits limits = joined_curve_limits(blocks, axes, sides, part);
        real change = 0.0;
        for (int k = 0; k < axes; k++) {
            const real rate = part > 0 ? limits.rates[k] : greater(-out[1 + k][0], out[1 + k][1]);
            change += rate * sides[k].radius;
        }
        const real reach = (change + 2.0 * limits.rounding) * (1.0 + 8.0 * EPSILON);
        const curve_side *side = part > 0 && !isnan(reach) ? &sides[part - 1] : NULL;
        const int jumps = side != NULL && side->may_jump;
        const real low = jumps ? limits.low : greater(at_middle[part] - reach, limits.low);
        const real high = jumps ? limits.high : lesser(at_middle[part] + reach, limits.high);
        out[part][0] = side != NULL && (side->flat || (side->partly_flat && low > 0.0)) ? 0.0 : low;
        out[part][1] =
            side != NULL && (side->flat || (side->partly_flat && high < 0.0)) ? 0.0 : high;
    }
}
