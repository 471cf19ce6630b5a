/* Warns of inputs that a constraint may need, but that its row has no term for. */
#include "advice/parts.h"

static uint64_t inputs_in(const Model *model, const Expr *rates) {
    uint64_t inputs = 0;
    for (int j = 0; j < model->input_count; j++) {
        inputs |= (uint64_t)(rates[1 + j] != ZERO) << j;
    }
    return inputs;
}

static bool depends_on(const Model *model, Expr expr, int state) {
    return model->graph->nodes[expr].states.bits[state / 64] >> state % 64 & 1;
}

/* Those that change what the others can do, as a robot's heading does for its speed. The margin's
 * own states do not count: the gain of v^2 <= 1 has v in it, but is far from 0 at the limit. */
static uint64_t steering_inputs(const Model *model, const Constraint *constraint) {
    const Expr *rates = constraint->settle ? constraint->settle : constraint->rates;
    uint64_t inputs = 0;
    for (int i = 0; i < model->state_count; i++) {
        for (int j = 0; j < model->input_count; j++) {
            if (depends_on(model, rates[1 + j], i) && !depends_on(model, constraint->margin, i)) {
                inputs |= model->states[i].reached_by;
            }
        }
    }
    return inputs;
}

/* Those that belong to another axis: they keep a constraint of their own, or they and the acting
 * inputs disturb each other alike. */
static uint64_t inputs_of_other_axes(const Model *model, uint64_t acting) {
    uint64_t keeping = 0, one_way = 0;
    for (int i = 0; i < model->branch_count; i++) {
        keeping |= inputs_in(model, model->branches[i].rates);
    }
    for (int i = 0; i < model->state_count; i++) {
        const State *state = &model->states[i];
        one_way |= state->reached_by & acting ? 0 : inputs_in(model, state->rates);
    }
    return keeping | ~one_way;
}

/* Those that a soft constraint on the same states brings in, as one on a point ahead does. */
static uint64_t inputs_of_detours(const Model *model, const Constraint *branch) {
    uint64_t inputs = 0;
    for (int k = 0; k < model->branch_count; k++) {
        const Constraint *other = &model->branches[k];
        bool covers = other->soft && other->table == branch->table;
        for (int i = 0; covers && i < model->state_count; i++) {
            covers = !depends_on(model, branch->margin, i) || depends_on(model, other->margin, i);
        }
        inputs |= covers ? inputs_in(model, other->rates) : 0;
    }
    return inputs;
}

bool advise_on_left_out(const Model *model, const Constraint *branch) {
    if (branch->stage_count == 1 && branch->degree > 1) {
        warn_at(model->context, branch->keep->place,
                "with 'lift: none' no input appears in the rate of '%s', so the filter cannot "
                "act on it directly",
                whole_of(model, branch)->name);
        return true;
    }
    const uint64_t acting = inputs_in(model, branch->rates);
    const uint64_t missed = inputs_reaching(model, branch) & ~acting &
                            ~inputs_of_detours(model, branch) &
                            (steering_inputs(model, branch) | ~inputs_of_other_axes(model, acting));
    Text names = {.arena = model->context->arena};
    int count = 0;
    for (int j = 0; j < model->input_count; j++) {
        if (missed >> j & 1) {
            text_add_item(&names, "', '", model->inputs[j].name);
            count++;
        }
    }
    if (count > 0) {
        warn_at(model->context, branch->keep->place,
                "the filter will keep '%s' without the input%s '%s', which act%s on it only later\n"
                "'ccbf tune --guard' adds a way round; or make the quicker inputs states and "
                "control their rates",
                whole_of(model, branch)->name, plural(count), names.data, count == 1 ? "s" : "");
    }
    return count > 0;
}
