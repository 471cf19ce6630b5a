/* Aims the declared errors at the tightest constraint: readings make it look safer than it is, and
 * pushes and parameters wear it down.
 *
 * The slope of a margin says which way each state harms it now. Carried back through the dynamics,
 * a period at a time, it also reaches the states that harm it later, whatever the relative degree.
 * An error that has no effect on the tightest constraint is aimed at the next. All slopes are
 * differences of the plant's own functions, so the aim is the same under every method. */
#include <float.h>
#include <math.h>
#include <string.h>

#include "run/errors.h"

/* Aiming costs more than a period of the plant, so an aim is kept for a few. */
enum { MOST_TARGETS = 3, PERIODS_AN_AIM = 4, PERIODS_AHEAD = 24 };

typedef struct {
    int row;
    double *by_state;     /* the slope of the row's margin, now and a little later */
    double *by_parameter; /* by range: its slope now */
} Target;

struct Aim {
    World *world;
    Target targets[MOST_TARGETS]; /* the tightest first */
    int target_count;
    double *peaks;         /* by constraint: the most margin that it has had in this run */
    double *before;        /* by row: its margin at the last aim */
    double *room;          /* by row: the share of the peak that it will soon have left */
    double *coupling;      /* at [i * states + k], what x[i] adds to x[k] in a period */
    double *rates, *moved; /* scratch, by state */
    double *margins, *cells, *least_room;
};

Aim *aim_create(World *world) {
    const Model *model = world->plugin.model;
    Arena *arena = model->context->arena;
    const int states = model->state_count;
    Aim *aim = NEW(arena, Aim, 1);
    *aim = (Aim){.world = world,
                 .peaks = NEW(arena, double, model->constraint_count),
                 .before = NEW(arena, double, model->row_count),
                 .room = NEW(arena, double, model->row_count),
                 .coupling = NEW(arena, double, states *states),
                 .rates = NEW(arena, double, states),
                 .moved = NEW(arena, double, states),
                 .margins = NEW(arena, double, model->row_count),
                 .cells = NEW(arena, double, world->cell_count),
                 .least_room = NEW(arena, double, model->row_count)};
    for (int i = 0; i < MOST_TARGETS; i++) {
        aim->targets[i].by_state = NEW(arena, double, states);
        aim->targets[i].by_parameter = NEW(arena, double, model->uncertainty.parameters.count);
    }
    return aim;
}

void aim_begin(Aim *aim) {
    const Model *model = aim->world->plugin.model;
    memset(aim->peaks, 0, sizeof(double) * (size_t)model->constraint_count);
    aim->target_count = 0;
}

/* Margins have their own units, so each is taken as a share of its constraint's peak. Returns the
 * constraint's tightest row, or -1 if it has none. */
static int rate_rows(Aim *aim, int index, bool first) {
    const Constraint *constraint = &aim->world->plugin.model->constraints[index];
    const int end = constraint->first_row + constraint->row_count;
    const double *margins = aim->world->margins;
    double nearest = DBL_MAX;
    for (int row = constraint->first_row; row < end; row++) {
        nearest = margins[row] < nearest ? margins[row] : nearest;
    }
    if (nearest < DBL_MAX) {
        aim->peaks[index] = fmax(aim->peaks[index], fmax(fabs(nearest), DBL_MIN));
    }
    int tightest = -1;
    for (int row = constraint->first_row; row < end; row++) {
        const double loss = first ? 0 : fmax(aim->before[row] - margins[row], 0);
        const bool counts = !constraint->soft && margins[row] < DBL_MAX;
        aim->before[row] = margins[row];
        aim->room[row] =
            counts ? (margins[row] - loss * PERIODS_AHEAD / PERIODS_AN_AIM) / aim->peaks[index]
                   : INFINITY;
        tightest =
            counts && (tightest < 0 || aim->room[row] < aim->room[tightest]) ? row : tightest;
    }
    return tightest;
}

static void choose_targets(Aim *aim, bool first) {
    int rows[MOST_TARGETS + 1] = {0}, count = 0;
    for (int i = 0; i < aim->world->plugin.model->constraint_count; i++) {
        const int row = rate_rows(aim, i, first);
        if (row < 0) {
            continue;
        }
        int place = count;
        for (; place > 0 && aim->room[row] < aim->room[rows[place - 1]]; place--) {
            rows[place] = rows[place - 1];
        }
        rows[place] = row;
        count += count < MOST_TARGETS;
    }
    aim->target_count = count;
    for (int i = 0; i < count; i++) {
        aim->targets[i].row = rows[i];
    }
}

static double nudge_for(double value) {
    return 1e-6 * (fabs(value) + 0.01);
}

static void measure(Aim *aim, const double *cells) {
    const World *world = aim->world;
    world->plugin.plant->constraints(world->true_parameters, (const PlantTables *)cells, world->t,
                                     world->x, aim->margins);
}

static void find_rates(const World *world, const double *u, double *rates) {
    world->plugin.plant->dynamics(world->true_parameters, world->t, world->x, u, rates);
}

/* The slope of each target's margin in one of the world's states or parameters. */
static void margin_slopes(Aim *aim, double *variable, double slopes[MOST_TARGETS]) {
    const double kept = *variable, nudge = nudge_for(kept);
    *variable += nudge;
    measure(aim, aim->world->cells);
    *variable = kept;
    for (int i = 0; i < aim->target_count; i++) {
        const int row = aim->targets[i].row;
        slopes[i] = (aim->margins[row] - aim->world->margins[row]) / nudge;
    }
}

/* What one of them adds to each state in a period. `aim->rates` must be up to date. */
static void motion_slopes(Aim *aim, double *variable, const double *u, double *slopes) {
    const Model *model = aim->world->plugin.model;
    const double kept = *variable, nudge = nudge_for(kept);
    *variable += nudge;
    find_rates(aim->world, u, slopes);
    *variable = kept;
    for (int k = 0; k < model->state_count; k++) {
        slopes[k] = (slopes[k] - aim->rates[k]) * (model->period / nudge);
    }
}

static double dot(const double *left, const double *right, int count) {
    double sum = 0;
    for (int i = 0; i < count; i++) {
        sum += left[i] * right[i];
    }
    return sum;
}

/* Each pass reaches the states that are one more integration away. One that already has a slope
 * keeps it, since its quickest way to the margin matters most. */
static void carry_back(Aim *aim, double *slopes) {
    const int count = aim->world->plugin.model->state_count;
    bool reached = true;
    for (int pass = 0; reached && pass < MAX_DEGREE; pass++) {
        reached = false;
        memcpy(aim->moved, slopes, sizeof(double) * (size_t)count);
        for (int i = 0; i < count; i++) {
            if (slopes[i] == 0) {
                slopes[i] = dot(aim->coupling + i * count, aim->moved, count);
                reached |= slopes[i] != 0;
            }
        }
    }
}

static void find_slopes(Aim *aim, const double *u) {
    World *world = aim->world;
    const Model *model = world->plugin.model;
    const Ranges *ranges = &model->uncertainty.parameters;
    double slopes[MOST_TARGETS] = {0};
    find_rates(world, u, aim->rates);
    for (int i = 0; i < model->state_count; i++) {
        motion_slopes(aim, &world->x[i], u, aim->coupling + i * model->state_count);
        margin_slopes(aim, &world->x[i], slopes);
        for (int k = 0; k < aim->target_count; k++) {
            aim->targets[k].by_state[i] = slopes[k];
        }
    }
    for (int i = 0; i < ranges->count; i++) {
        margin_slopes(aim, &world->true_parameters[ranges->items[i].index], slopes);
        for (int k = 0; k < aim->target_count; k++) {
            aim->targets[k].by_parameter[i] = slopes[k];
        }
    }
    for (int k = 0; k < aim->target_count; k++) {
        carry_back(aim, aim->targets[k].by_state);
    }
}

/* Sets a share to the slope's sign, if it has one. */
static bool follow(double slope, double *share) {
    *share = slope > 0 ? 1 : slope < 0 ? -1 : *share;
    return slope > 0 || slope < 0;
}

/* A column that is a rate acts through the columns that it moves. */
static void nudge_column(const Model *model, const Table *table, int column, double *cells) {
    double nudge = 1e3 * nudge_for(cells[column]);
    for (uint64_t columns = UINT64_C(1) << column; columns; nudge *= model->period) {
        uint64_t moved = 0;
        for (int k = 0; k < table->column_count; k++) {
            const int rate = table->columns[k].rate;
            cells[k] += columns >> k & 1 ? nudge : 0;
            moved |= rate != NO_COLUMN && columns >> rate & 1 ? UINT64_C(1) << k : 0;
        }
        columns = moved;
    }
}

/* Each slot is misread in favour of its own tightest row. */
static void aim_column(Aim *aim, const CellError *error, double *shares) {
    const World *world = aim->world;
    const Model *model = world->plugin.model;
    const Table *table = &model->tables[error->table];
    memcpy(aim->cells, world->cells, sizeof(double) * (size_t)world->cell_count);
    for (int slot = 0; slot < table->capacity; slot++) {
        nudge_column(model, table, error->column,
                     aim->cells + (world_slot(world, error->table, slot) - world->cells));
    }
    measure(aim, aim->cells);
    for (int i = 0; i < model->row_count; i++) {
        aim->least_room[i] = INFINITY;
    }
    for (int i = 0; i < model->constraint_count; i++) {
        const Constraint *constraint = &model->constraints[i];
        for (int slot = 0; slot < table->capacity && constraint->table == error->table; slot++) {
            const int row = constraint->first_row + slot;
            if (aim->room[row] < aim->least_room[slot] &&
                follow(aim->margins[row] - world->margins[row], &shares[slot])) {
                aim->least_room[slot] = aim->room[row];
            }
        }
    }
}

void aim_readings_and_pushes(Aim *aim, long period, const double *u, Shares *shares) {
    const Model *model = aim->world->plugin.model;
    if (period % PERIODS_AN_AIM) {
        return;
    }
    choose_targets(aim, period == 0);
    find_slopes(aim, u);
    for (int k = aim->target_count - 1; k >= 0; k--) {
        for (int i = 0; i < model->state_count; i++) {
            follow(aim->targets[k].by_state[i], &shares->readings[i]);
            follow(-aim->targets[k].by_state[i], &shares->pushes[i]);
        }
    }
    double *cells = shares->cells;
    for (int i = 0; i < model->uncertainty.cell_count; i++) {
        aim_column(aim, &model->uncertainty.cells[i], cells);
        cells += model->tables[model->uncertainty.cells[i].table].capacity;
    }
}

/* In every period, since the worst end of a gain changes with the sign of the input. */
void aim_parameters(Aim *aim, const double *u, Shares *shares) {
    World *world = aim->world;
    const Model *model = world->plugin.model;
    const Ranges *ranges = &model->uncertainty.parameters;
    find_rates(world, u, aim->rates);
    for (int i = 0; i < ranges->count; i++) {
        motion_slopes(aim, &world->true_parameters[ranges->items[i].index], u, aim->moved);
        for (int k = aim->target_count - 1; k >= 0; k--) {
            const Target *target = &aim->targets[k];
            follow(-target->by_parameter[i] - dot(target->by_state, aim->moved, model->state_count),
                   &shares->parameters[i]);
        }
    }
}
