/* The claims take the allowed inputs to be a fixed box, and every constraint to be one on the
 * state. What they do not know is refused, so that it cannot be left out of a proof. */
#include "verify/claims/problem.h"

static void check_input(const Model *model, const Value *entry, const Input *input) {
    static const char *const KNOWN[] = {"min", "max", "cost", NULL};
    for (int k = 0; k < entry->count; k++) {
        if (index_of(KNOWN, entry->items[k]->key) < 0) {
            fail_at(model->context, entry->items[k]->key_place,
                    "'verify' does not cover an input's '%s'", entry->items[k]->key);
        }
    }
    if ((uses_of(model->graph, input->low) | uses_of(model->graph, input->high)) &
        ~USES(VAR_PARAMETER)) {
        fail_at(model->context, entry->key_place,
                "'verify' does not cover bounds of '%s' that change as the plant moves",
                input->name);
    }
}

static bool limits_the_state(const Model *model, const Value *entry) {
    int sides = 0;
    for (int i = 0; i < model->constraint_count; i++) {
        const Constraint *constraint = &model->constraints[i];
        if (constraint->entry == entry &&
            (uses_of(model->graph, constraint->margin) & USES(VAR_INPUT))) {
            return false;
        }
        sides += constraint->entry == entry;
    }
    return sides > 0;
}

void check_scope(const Model *model) {
    const Value *inputs = value_get(model->document, "inputs");
    for (int j = 0; j < model->input_count; j++) {
        check_input(model, inputs->items[j], &model->inputs[j]);
    }
    const Value *entries = value_get(model->document, "constraints");
    for (int i = 0; i < entries->count; i++) {
        if (!limits_the_state(model, entries->items[i])) {
            fail_at(model->context, entries->items[i]->key_place,
                    "'verify' does not cover '%s', which limits the inputs",
                    entries->items[i]->key);
        }
    }
}
