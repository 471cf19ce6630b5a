/* The table of `compare`. */
#include <math.h>
#include <string.h>

#include "report/report.h"

const char *const COMPARISON_HEADINGS[] = {"method",      "violations",   "goals",     "clean",
                                           "infeasible",  "least margin", "deviation", "variation",
                                           "time a step", "reversals",    NULL};

const char COMPARISON_NOTE[] = "Violations, goals (reached unharmed) and clean (every step OK too) "
                               "count runs; infeasible and\n"
                               "reversals count steps. Deviation (rms) and variation (a second) "
                               "are in half-widths of the inputs.";

double step_nanoseconds(const Entrant *entrant) {
    return entrant->plugin.filter
               ? 1e9 * entrant->outcome.step_seconds / (double)entrant->outcome.steps
               : NAN;
}

const char *const *comparison_row(const Entrant *entrant) {
    const Model *model = entrant->plugin.model;
    Arena *arena = model->context->arena;
    const Outcome *outcome = &entrant->outcome;
    const int tightest = outcome_tightest(model, outcome);
    const char *cells[COUNT_OF(COMPARISON_HEADINGS)] = {
        entrant->name,
        arena_format(arena, "%ld", outcome->violations),
        model->scenario.goal == NO_EXPR ? "-" : arena_format(arena, "%ld", outcome->successes),
        arena_format(arena, "%ld", outcome->clean),
        arena_format(arena, "%ld", outcome->events[INFEASIBLE_EVENT]),
        tightest < 0 ? "-" : arena_format(arena, "%.4g", outcome->least_margins[tightest]),
        arena_format(arena, "%.3f", outcome_deviation(outcome)),
        arena_format(arena, "%.3f", outcome_variation(outcome)),
        entrant->plugin.filter ? arena_format(arena, "%.0f ns", step_nanoseconds(entrant)) : "-",
        arena_format(arena, "%ld", outcome->reversals)};
    return memcpy(arena_allocate(arena, sizeof cells), cells, sizeof cells);
}
