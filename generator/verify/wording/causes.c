/* Why a claim fails, in the spec's own terms, and what to change. */
#include "verify/wording/wording.h"

/* Of the largest share, and of the size of a condition. */
static const double SMALLEST_SHARE = 0.01, SMALLEST_PULL = 1e-6;

bool row_matters(const Verification *result, int row) {
    double largest = 0;
    for (int i = 0; i < result->problem->model->row_count; i++) {
        largest = greater(largest, result->cause.shares[i]);
    }
    const double least = is_consolidated(result->problem->model) ? SMALLEST_SHARE : 1e-9;
    return result->cause.shares[row] > least * largest;
}

const char *name_failure(const Verification *result) {
    const Model *model = result->problem->model;
    Text names = {.arena = model->context->arena};
    int count = 0;
    for (int i = 0; i < model->row_count; i++) {
        if (row_matters(result, i)) {
            text_format(&names, "%s'%s'", count++ ? " and " : "", row_name(model, i));
        }
    }
    return arena_format(names.arena, "%s cannot be kept%s", count ? names.data : "the barrier H",
                        count > 1 ? " together" : "");
}

/* The inputs that have given all they can, as in "u at its min of -1". NULL if there are none. */
static const char *list_spent_inputs(const Verification *result, const double *point) {
    const Model *model = result->problem->model;
    Text text = {.arena = model->context->arena};
    for (int j = 0; j < model->input_count; j++) {
        const Input *input = &model->inputs[j];
        const double pull = result->cause.pulls[j];
        if (fabs(pull) > SMALLEST_PULL) {
            text_format(&text, "%s%s at its %s of %.6g", text.length ? " and " : "", input->name,
                        pull > 0 ? "max" : "min",
                        value_at(result->problem, pull > 0 ? input->high : input->low, point));
        }
    }
    return text.data;
}

static bool involves(const Verification *result, ConditionKind kind) {
    return result->cause.kinds >> kind & 1;
}

/* What the rows that matter are like. */
typedef struct {
    int count;
    double least; /* h */
    bool lifted, braking, unlifted, split, roomy;
} Culprits;

static Culprits survey_culprits(const Verification *result) {
    const Problem *problem = result->problem;
    Culprits culprits = {.least = INFINITY};
    for (int i = 0; i < problem->row_count; i++) {
        const Constraint *branch = problem->rows[i].branch;
        if (row_matters(result, problem->rows[i].index)) {
            culprits.count++;
            culprits.least = lesser(culprits.least, result->values[problem->rows[i].index]);
            culprits.braking |= branch->settle != NULL;
            culprits.lifted |= branch->stage_count > 1 && !branch->settle;
            culprits.unlifted |= branch->stage_count < branch->degree;
            culprits.roomy |= result->values[problem->rows[i].index] > 0;
            culprits.split |= branch->branch_count > 1;
        }
    }
    return culprits;
}

static const char *list_cures(const Verification *result, const double *point, bool spent,
                              Culprits culprits) {
    const Problem *problem = result->problem;
    const Controller *controller = &problem->model->controller;
    const double level = is_consolidated(problem->model) ? result->H : culprits.least;
    const struct {
        bool applies;
        const char *cure;
    } cures[] = {
        {level < value_at(problem, controller->clearance, point),
         "set 'clearance' to 0, since within it the plant is told to back away"},
        {involves(result, CONDITION_FALL), "shorten 'period'"},
        {culprits.unlifted, "remove 'lift: none'"},
        {culprits.braking && spent, "lower 'braking' to what the inputs can do"},
        {culprits.lifted && spent,
         "limit the speed, or lower 'lift' so that braking starts sooner"},
        {is_adaptive(problem) && value_at(problem, controller->margin, point) > 0,
         "lower 'margin'"},
        {!spent && culprits.count > 1 && culprits.roomy && !involves(result, CONDITION_FALL),
         "make 'alpha' steeper, which gives each more room"},
        {spent, "widen the inputs' limits"},
        {true, "add a constraint that keeps the plant away from such states"}};
    Text text = {.arena = problem->model->context->arena};
    for (int i = 0; i < COUNT_OF(cures); i++) {
        if (cures[i].applies) {
            text_add_item(&text, i + 1 < COUNT_OF(cures) ? "; " : "; or ", cures[i].cure);
        }
    }
    return text.data;
}

const char *describe_shortfall(const Verification *result) {
    const Problem *problem = result->problem;
    const Model *model = problem->model;
    const double *point = result->findings[CLAIM_CONDITION].counterexample.point;
    const char *spent = list_spent_inputs(result, point);
    const Culprits culprits = survey_culprits(result);
    Text text = {.arena = model->context->arena}, rows = text;
    text_format(&text, "At %s, %s%s: ", describe_point(problem, point), name_failure(result),
                is_adaptive(problem) && involves(result, CONDITION_BARRIER) ? " with any weights"
                                                                            : "");
    if (spent) {
        text_format(&text, "the plant %s, even with %s.",
                    involves(result, CONDITION_FALL)
                        ? "would pass the limit within one period"
                        : "nears the limit faster than the filter allows",
                    spent);
    } else if (culprits.count > 1) {
        text_format(&text, "%s for opposite inputs.",
                    culprits.split ? "the branches of min, max or abs ask" : "they ask");
    } else {
        text_add(&text, result->cause.condition_count > 1
                            ? "no one input both slows it and stops it."
                            : "no input acts on it there.");
    }
    for (int i = 0; i < model->row_count; i++) {
        if (row_matters(result, i)) {
            text_format(&rows, "%s%.3g for '%s'", rows.length ? ", " : "", result->values[i],
                        row_name(model, i));
        }
    }
    if (rows.length) {
        text_format(&text, " The room left, h, is %s.", rows.data);
    }
    text_format(&text, " To mend it, %s.", list_cures(result, point, spent, culprits));
    return text.data;
}

static void add_line(Text *text, const Step *step) {
    if (step->place.source && !is_from_override(step->place)) {
        text_format(text, " (line %d)", line_of(step->place));
    }
}

static const char *describe_fault(Op op) {
    switch (op) {
    case OP_DIV: return "divides by zero";
    case OP_POW: return "takes a power that has no real value";
    case OP_TAN: return "meets a pole of tan";
    case OP_LOG: return "takes the logarithm of a number that is not positive";
    case OP_SQRT: return "takes the square root of a negative number";
    default: return "takes asin or acos of a number outside [-1, 1]";
    }
}

const char *describe_undefined(const Verification *result) {
    const Problem *problem = result->problem;
    const Counterexample *found = &result->findings[CLAIM_DEFINED].counterexample;
    const Need *need = &problem->needs[found->need];
    const Step *step = &problem->tape->steps[found->culprit];
    Text text = {.arena = problem->model->context->arena};
    text_format(&text, "%s %s, %s", found->approximate ? "Within rounding of" : "At",
                describe_point(problem, found->point), need->what ? need->what : "a setting");
    if (need->row != NO_ROW) {
        text_format(&text, " for '%s'", row_name(problem->model, need->row));
    }
    const bool is_requirement = !need->what && found->culprit == need->slot;
    if (found->overflows) {
        text_format(&text, " leaves the range of a %s in '%s'", real_name(problem),
                    op_name(step->op));
    } else {
        text_format(&text, " %s", is_requirement ? "is out of range" : describe_fault(step->op));
    }
    add_line(&text, step);
    text_add(&text, ".");
    if (found->overflows) {
        text_format(&text, " Write it in a form that stays in range, such as tanh for a sigmoid%s.",
                    problem->single ? ", or use --real double" : "");
    }
    return text.data;
}

const char *describe_gap(const Verification *result) {
    const Problem *problem = result->problem;
    const Step *step = &problem->tape->steps[result->findings[result->gap].counterexample.culprit];
    const bool kink = step->op == OP_ABS || step->op == OP_MIN || step->op == OP_MAX ||
                      step->op == OP_SQRT || step->op == OP_HYPOT;
    Text text = {.arena = problem->model->context->arena};
    text_format(&text, "Near %s, '%s' ",
                describe_point(problem, result->findings[CLAIM_CONDITION].doubtful),
                result->gap_row == NO_ROW ? "phi" : row_name(problem->model, result->gap_row));
    if (result->gap == CLAIM_SLOWED) {
        text_add(&text, "can be crossed within one period, and the filter may miss the input that "
                        "prevents it and report INFEASIBLE. Shorten 'period', or use 'ecbf', which "
                        "always finds it.");
        return text.data;
    }
    text_add(&text, kink ? "has a kink" : "may jump");
    add_line(&text, step);
    text_format(&text,
                " at the edge of the safe set, and the plant may %s with every step OK. More time "
                "will not help: write it in a smooth form%s.",
                kink ? "slide out along it" : "be put outside",
                step->op == OP_SQRT || step->op == OP_HYPOT ? ", as by comparing squares"
                                                            : ", or as several constraints");
    return text.data;
}
