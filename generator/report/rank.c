/* Which rows and runs a report shows, when there are too many for all. */
#include <stdlib.h>

#include "base/parallel.h"
#include "report/track.h"
#include "run/usage.h"

enum { MOST_TABLE_LINES = 24 }; /* over all the tables' constraints */
enum { CLEAN_FOR_CONTRAST = 4, RUNS_PER_WORKER = 16 };

int least_few(const double *values, int count, int most, int *indices) {
    int found = 0;
    for (int i = 0; i < count; i++) {
        if (!(values[i] < INFINITY) || (found == most && values[i] >= values[indices[most - 1]])) {
            continue;
        }
        int place = found < most ? found++ : most - 1;
        for (; place > 0 && values[indices[place - 1]] > values[i]; place--) {
            indices[place] = indices[place - 1];
        }
        indices[place] = i;
    }
    return found;
}

static int ascending(const void *left, const void *right) {
    return *(const int *)left - *(const int *)right;
}

int most_used(const Model *model, const Outcome *outcome, int most, int *indices) {
    double *unused = NEW(model->context->arena, double, model->constraint_count);
    for (int i = 0; i < model->constraint_count; i++) {
        unused[i] = -usage_of(model, outcome, i).share;
    }
    return least_few(unused, model->constraint_count, most, indices);
}

Limits choose_limits(const Model *model, const Outcome *outcome) {
    int ranked[2 * MOST_LIMITS];
    const int count = most_used(model, outcome, 2 * MOST_LIMITS, ranked);
    Limits limits = {.count = 0};
    for (int i = 0; i < count && limits.count < MOST_LIMITS; i++) {
        const int opposite = usage_of(model, outcome, ranked[i]).opposite;
        bool shown = false;
        for (int k = 0; k < limits.count; k++) {
            shown |= limits.constraints[k] == opposite;
        }
        if (!shown) {
            limits.constraints[limits.count++] = ranked[i];
        }
    }
    return limits;
}

static void fill_group(RowGroup *group, const double *row_least, int most) {
    const Constraint *constraint = group->constraint;
    const double *least = row_least + constraint->first_row;
    group->count = least_few(least, constraint->row_count, most, group->rows);
    qsort(group->rows, (size_t)group->count, sizeof(int), ascending);
    for (int k = 0; k < group->count; k++) {
        group->rows[k] += constraint->first_row;
    }
    group->hidden = -group->count;
    for (int k = 0; k < constraint->row_count; k++) {
        group->hidden += least[k] < INFINITY;
    }
}

void choose_rows(Track *track) {
    const Model *model = track->plugin.model;
    double *least = NEW(model->context->arena, double, model->constraint_count);
    for (int i = 0; i < model->constraint_count; i++) {
        const Constraint *constraint = &model->constraints[i];
        least[i] = INFINITY;
        for (int k = 0; k < constraint->row_count; k++) {
            least[i] = fmin(least[i], track->row_least[constraint->first_row + k]);
        }
    }
    int chosen[MOST_CONSTRAINTS], tables = 0;
    track->group_count = least_few(least, model->constraint_count, MOST_CONSTRAINTS, chosen);
    qsort(chosen, (size_t)track->group_count, sizeof(int), ascending);
    for (int i = 0; i < track->group_count; i++) {
        track->groups[i].constraint = &model->constraints[chosen[i]];
        tables += model->constraints[chosen[i]].row_count > 1;
    }
    const int lines =
        tables * MOST_LINES > MOST_TABLE_LINES ? MOST_TABLE_LINES / tables : MOST_LINES;
    for (int i = 0; i < track->group_count; i++) {
        fill_group(&track->groups[i], track->row_least, lines);
    }
}

RunKind run_kind(const Outcome *outcome) {
    return outcome->violations                  ? RUN_VIOLATED
           : outcome->successes < outcome->runs ? RUN_FELL_SHORT
           : outcome->smooth < outcome->runs    ? RUN_DOUBTFUL
                                                : RUN_CLEAN;
}

typedef struct {
    const RunPlan *plan;
    Simulator **simulators;
    Outcome *outcomes; /* by worker */
    RunKind *kinds;    /* by place in the block */
    long first;
} Scan;

static void scan_run(void *shared, int worker, long index) {
    const Scan *scan = shared;
    Outcome outcome = scan->outcomes[worker];
    world_reset(scan->simulators[worker]->world, scan->plan, scan->first + index);
    simulator_run(scan->simulators[worker], scan->first + index, &outcome);
    scan->kinds[index] = run_kind(&outcome);
}

static Scan scan_create(Plugin plugin, const RunPlan *plan, int workers) {
    Arena *arena = plugin.model->context->arena;
    Scan scan = {plan, NEW(arena, Simulator *, workers), NEW(arena, Outcome, workers),
                 NEW(arena, RunKind, workers * RUNS_PER_WORKER), plan->first};
    for (int i = 0; i < workers; i++) {
        scan.simulators[i] = simulator_create(plugin);
        scan.simulators[i]->stop_at_violation = true;
        scan.outcomes[i] = outcome_create(plugin.model);
    }
    return scan;
}

static long lesser(long left, long right) {
    return left < right ? left : right;
}

/* Gives each kind of run its part of the list, from `next` up to `end`. */
static int share_places(const Outcome *total, int most, int *next, int *end) {
    const long counts[RUN_KINDS] = {total->violations,
                                    total->runs - total->violations - total->successes,
                                    total->successes - total->smooth, total->smooth};
    const long reserved = lesser(total->smooth, lesser(CLEAN_FOR_CONTRAST, most - 1));
    int used = 0;
    for (int kind = 0; kind < RUN_KINDS; kind++) {
        next[kind] = used;
        used += (int)lesser(counts[kind], most - used - (kind == RUN_CLEAN ? 0 : reserved));
        end[kind] = used;
    }
    return used;
}

int choose_runs(Plugin plugin, const RunPlan *plan, const Outcome *total, int most, long *runs) {
    int next[RUN_KINDS], end[RUN_KINDS];
    const int count = share_places(total, most, next, end), workers = worker_count();
    const long last = plan->first + plan->count;
    for (int i = 0; i < count; i++) {
        runs[i] = plan->first;
    }
    Scan scan = scan_create(plugin, plan, workers);
    Progress progress = {.label = "finding runs to draw"};
    for (int found = 0; found < count && scan.first < last && plan->count > 1;) {
        if (next[RUN_CLEAN] == end[RUN_CLEAN] && scan.first < total->first_in_doubt) {
            scan.first = total->first_in_doubt;
        }
        const long block = lesser(last - scan.first, workers * RUNS_PER_WORKER);
        parallel_for(block, scan_run, &scan);
        for (long i = 0; i < block; i++) {
            if (next[scan.kinds[i]] < end[scan.kinds[i]]) {
                runs[next[scan.kinds[i]]++] = scan.first + i;
                found++;
            }
        }
        scan.first += block;
        progress_show(&progress, (double)(scan.first - plan->first) / (double)plan->count);
    }
    progress_clear(&progress);
    return count;
}
