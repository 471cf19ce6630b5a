/* Conditions on settings. One that parameters or tables can break is kept for run time too. */
#include <math.h>

#include "model/reader.h"

void check_limit(Model *model, int count, int limit, Place place, const char *what) {
    if (count > limit) {
        fail_at(model->context, place, "%d %s are past the limit of %d", count, what, limit);
    }
}

static void check_value(Model *model, double value, Sign sign, Place place, const char *claim,
                        const char *where) {
    if (!isfinite(value) || value < 0 || (value == 0 && sign == POSITIVE)) {
        fail_at(model->context, place, "%s must be %s, but is %g%s", claim,
                sign == POSITIVE ? "positive" : "zero or more", value, where);
    }
}

void require(Model *model, Constraint *constraint, Expr expr, Sign sign, Place place,
             const char *claim) {
    Arena *arena = model->context->arena;
    Requirements *kept = &model->requirements;
    if (constraint && uses_columns(model->graph, expr)) {
        kept = &constraint->requirements;
        for (int slot = 0; slot < starting_rows(model, constraint); slot++) {
            const Point point = starting_point(model, constraint->table, slot);
            check_value(model, graph_evaluate(model->graph, expr, &point), sign, place, claim,
                        arena_format(arena, " in row %d of the table", slot + 1));
        }
    } else {
        check_value(model, default_value(model, expr), sign, place, claim, "");
    }
    for (int i = 0; i < kept->count; i++) {
        if (kept->items[i].expr == expr) {
            kept->items[i].may_be_zero &= sign == NOT_NEGATIVE;
            return;
        }
    }
    if (!is_constant(model->graph, expr)) {
        *APPEND(arena, kept->items, kept->count) = (Requirement){expr, sign == NOT_NEGATIVE};
    }
}

Expr read_setting(Model *model, Constraint *constraint, const Value *value, double otherwise,
                  Sign sign) {
    if (!value) {
        return graph_constant(model->graph, otherwise);
    }
    const Expr expr =
        read_expression(model, value, constraint_scope(model, constraint, IN_PARAMETERS));
    require(model, constraint, expr, sign, value->place,
            value->key ? arena_format(model->context->arena, "'%s'", value->key) : "this");
    return expr;
}
