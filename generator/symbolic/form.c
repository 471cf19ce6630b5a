#include "symbolic/form.h"

#include <math.h>

typedef struct {
    Enclosure *enclosure;
    Graph *graph;
    int slot_count;
    Expr *radii, *no_slopes; /* by slot */
} Forming;

static Form point_form(const Forming *forming, Expr value) {
    return (Form){value, ZERO, forming->no_slopes, {value, value}, value, ZERO};
}

static Form leaf_form(const Forming *forming, Expr leaf) {
    const Binding *binding = binding_of(forming->enclosure, leaf);
    if (!binding) {
        return point_form(forming, leaf);
    }
    Form form = {binding->middle, binding->radius, forming->no_slopes,
                 binding->ends,   binding->middle, binding->radius};
    if (binding->slot != NO_SLOT) {
        form.slopes = NEW(forming->graph->context->arena, Expr, forming->slot_count);
        form.slopes[binding->slot] = ONE;
        form.error = ZERO;
    }
    return form;
}

static Form apply_plane(const Forming *forming, Plane plane, const Form args[3]) {
    Graph *graph = forming->graph;
    Form form = {.value = plane.value,
                 .error = plane.error,
                 .slopes = NEW(graph->context->arena, Expr, forming->slot_count)};
    for (int k = 0; k < 3; k++) {
        const Expr slope = plane.slopes[k];
        if (slope == ZERO) {
            continue;
        }
        const Expr offset = subtract(graph, args[k].value, plane.about[k]);
        form.value = add(graph, form.value, multiply(graph, slope, offset));
        form.error = add(graph, form.error, multiply(graph, absolute(graph, slope), args[k].error));
        for (int slot = 0; slot < forming->slot_count; slot++) {
            form.slopes[slot] =
                add(graph, form.slopes[slot], multiply(graph, slope, args[k].slopes[slot]));
        }
    }
    return form;
}

static Expr extent_of(const Forming *forming, const Form *form) {
    Graph *graph = forming->graph;
    Expr extent = form->error;
    for (int slot = 0; slot < forming->slot_count; slot++) {
        const Expr size = absolute(graph, form->slopes[slot]);
        extent = add(graph, extent, multiply(graph, size, forming->radii[slot]));
    }
    return extent;
}

static bool share_a_slot(const Forming *forming, const Form *a, const Form *b) {
    for (int slot = 0; slot < forming->slot_count; slot++) {
        if (a->slopes[slot] != ZERO && b->slopes[slot] != ZERO) {
            return true;
        }
    }
    return false;
}

/* A branch that is not taken may have no value, so it cannot be multiplied by zero. */
static Form choice_form(const Forming *forming, const Form args[3], Ends ends) {
    Graph *graph = forming->graph;
    const Ends test = args[0].ends;
    Form form = {.slopes = NEW(graph->context->arena, Expr, forming->slot_count),
                 .ends = ends,
                 .middle = middle_of(graph, ends),
                 .radius = radius_of(graph, ends)};
    for (int part = -2; part < forming->slot_count; part++) {
        const Expr then = part == -2 ? args[1].value
                          : part < 0 ? args[1].error
                                     : args[1].slopes[part];
        const Expr other = part == -2 ? args[2].value
                           : part < 0 ? args[2].error
                                      : args[2].slopes[part];
        const Expr either = part == -2 ? form.middle : part < 0 ? form.radius : ZERO;
        *(part == -2 ? &form.value
          : part < 0 ? &form.error
                     : &form.slopes[part]) =
            graph_select(graph, test.low, then,
                         is_point(test) ? other : graph_select(graph, test.high, either, other));
    }
    return form;
}

/* The exact range of a product of two balls, with fewer comparisons than its corners take. */
static Ends product_ends(Graph *graph, const Form *a, const Form *b) {
    const Expr product = multiply(graph, a->middle, b->middle);
    const Expr by_b = multiply(graph, absolute(graph, a->middle), b->radius);
    const Expr by_a = multiply(graph, absolute(graph, b->middle), a->radius);
    const Expr by_both = multiply(graph, a->radius, b->radius);
    const Expr skew = least(graph, least(graph, by_a, by_b), by_both);
    return ends_around(graph,
                       add(graph, product, graph_select(graph, product, skew, negate(graph, skew))),
                       subtract(graph, add(graph, add(graph, by_a, by_b), by_both), skew));
}

/* Says where the form's values lie, in whichever way is tight and cheap for the operation. */
static void set_range(const Forming *forming, Op op, const Form args[3], Ends ends, Form *form) {
    Graph *graph = forming->graph;
    const bool sum = op == OP_ADD || op == OP_SUB;
    const bool cancels = sum && share_a_slot(forming, &args[0], &args[1]);
    const bool by_a_number = (op == OP_MUL && is_point(args[0].ends)) ||
                             ((op == OP_MUL || op == OP_DIV) && is_point(args[1].ends));
    form->ends = ends;
    if (cancels || is_circular(op) || (op == OP_MUL && !by_a_number)) {
        form->middle = form->value;
        form->radius = extent_of(forming, form);
        const Ends around = ends_around(graph, form->middle, form->radius);
        form->ends = cancels        ? (Ends){greatest(graph, ends.low, around.low),
                                             least(graph, ends.high, around.high)}
                     : op == OP_MUL ? product_ends(graph, &args[0], &args[1])
                                    : around;
    } else if (sum || op == OP_NEG) {
        form->middle = graph_apply(graph, op, args[0].middle, args[1].middle);
        form->radius = add(graph, args[0].radius, args[1].radius);
    } else if (by_a_number) {
        const int number = is_point(args[1].ends);
        form->middle = graph_apply(graph, op, args[0].middle, args[1].middle);
        form->radius =
            graph_apply(graph, op, args[!number].radius, absolute(graph, args[number].middle));
    } else {
        form->middle = middle_of(graph, ends);
        form->radius = radius_of(graph, ends);
    }
}

static Form form_after(const Forming *forming, Expr expr, const Form args[3]) {
    const Op op = forming->graph->nodes[expr].op;
    const Ends all_ends[3] = {args[0].ends, args[1].ends, args[2].ends};
    const Ends ends = ends_after(forming->enclosure, expr, all_ends);
    if (is_point(ends)) {
        return point_form(forming, ends.low);
    }
    if (op == OP_SELECT) {
        return choice_form(forming, args, ends);
    }
    Form form = apply_plane(forming, plane_of(forming->enclosure, expr, args, ends), args);
    set_range(forming, op, args, ends, &form);
    return form;
}

/* The `a` of atan2(sin(a), cos(a)), or -1. */
static int find_wrapped(const Graph *graph, const Visit *visits, int index) {
    const Visit *y = &visits[visits[index].args[0]], *x = &visits[visits[index].args[1]];
    return graph->nodes[visits[index].expr].op == OP_ATAN2 && graph->nodes[y->expr].op == OP_SIN &&
                   graph->nodes[x->expr].op == OP_COS && y->args[0] == x->args[0]
               ? y->args[0]
               : -1;
}

/* Away from its jump, an angle that is wrapped moves just as the angle does. */
static Form wrapped_form(const Forming *forming, const Form *angle) {
    Graph *graph = forming->graph;
    const Expr half_turn = graph_constant(graph, M_PI);
    const Expr middle =
        graph_apply(graph, OP_ATAN2, graph_apply(graph, OP_SIN, angle->middle, ZERO),
                    graph_apply(graph, OP_COS, angle->middle, ZERO));
    const Expr smooth =
        subtract(graph, half_turn, add(graph, absolute(graph, middle), angle->radius));
    const Plane plane = {.value = graph_select(graph, smooth, middle, ZERO),
                         .error = graph_select(graph, smooth, ZERO, half_turn),
                         .slopes = {graph_select(graph, smooth, ONE, ZERO)},
                         .about = {angle->middle}};
    Form form = apply_plane(forming, plane, (Form[3]){*angle});
    form.middle = plane.value;
    form.radius = graph_select(graph, smooth, angle->radius, half_turn);
    form.ends = ends_around(graph, form.middle, form.radius);
    return form;
}

Form form_of(Enclosure *enclosure, Expr expr, int slot_count) {
    Graph *graph = enclosure->graph;
    Arena *arena = graph->context->arena;
    const Forming forming = {enclosure, graph, slot_count, NEW(arena, Expr, slot_count),
                             NEW(arena, Expr, slot_count)};
    for (int i = 0; i < enclosure->binding_count; i++) {
        if (enclosure->bindings[i].slot != NO_SLOT) {
            forming.radii[enclosure->bindings[i].slot] = enclosure->bindings[i].radius;
        }
    }
    int count;
    const Visit *visits = list_visits(graph, expr, &count);
    Form *forms = NEW(arena, Form, count);
    for (int i = 0; i < count; i++) {
        const int arity = op_arity(graph->nodes[visits[i].expr].op);
        const int wrapped = find_wrapped(graph, visits, i);
        Form args[3];
        for (int k = 0; k < 3; k++) {
            args[k] = k < arity ? forms[visits[i].args[k]] : point_form(&forming, ZERO);
        }
        forms[i] = arity == 0 ? leaf_form(&forming, visits[i].expr)
                   : wrapped >= 0 && !is_point(forms[wrapped].ends)
                       ? wrapped_form(&forming, &forms[wrapped])
                       : form_after(&forming, visits[i].expr, args);
    }
    return forms[count - 1];
}
