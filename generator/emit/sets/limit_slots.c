/* The limits on the inputs, tightened so that they hold all over a box of states. */
#include "emit/sets/sets.h"
#include "model/input_limits.h"

static int slot_count(const Model *model) {
    return model->state_count + model->uncertainty.parameters.count;
}

/* Each state has a slot, so that terms which cancel in a limit cost nothing. */
static Enclosure enclose_site(const Emitter *emitter) {
    const Model *model = emitter->model;
    Graph *graph = model->graph;
    Enclosure enclosure = enclose_parameters(model, model->state_count);
    const Expr now = held_value(emitter, "view->t");
    const Expr from = held_value(emitter, "view->from"), to = held_value(emitter, "view->to");
    bind_box(emitter, &enclosure, "view->box.");
    for (int i = 0; i < model->state_count; i++) {
        const Expr state = model->states[i].variable;
        bind_ends(&enclosure, state, binding_of(&enclosure, state)->ends, i);
    }
    bind_time(emitter, &enclosure, add(graph, now, from), add(graph, now, to));
    bind_ends(&enclosure, graph_variable(graph, VAR_AHEAD, 0), (Ends){from, to}, NO_SLOT);
    return enclosure;
}

static Ends range_of(const Model *model, Enclosure *enclosure, Expr expr) {
    return form_of(enclosure, expr, slot_count(model)).ends;
}

static Expr at_middle(const Enclosure *enclosure, Expr expr) {
    for (int i = 0; i < enclosure->binding_count; i++) {
        const Binding *binding = &enclosure->bindings[i];
        expr = graph_substitute(enclosure->graph, expr, &binding->variable, &binding->middle, 1);
    }
    return expr;
}

static void write_bounds_over(Emitter *emitter, Text *out) {
    const Model *model = emitter->model;
    Enclosure enclosure = enclose_site(emitter);
    Block *block = block_begin(emitter, "controller view");
    int calls_written = 0;
    for (int j = 0; j < model->input_count; j++) {
        const Input *input = &model->inputs[j];
        const char *id = emitter->input_ids[j];
        const Expr low = range_of(model, &enclosure, input->low).high;
        const Expr high = range_of(model, &enclosure, input->high).low;
        block_subject(block, input->name);
        write_curve_calls(emitter, block, &enclosure, &calls_written);
        if (moves_with_plant(model, input->low)) {
            block_line(block, low, "out->low[%s] = $;", id);
        }
        if (moves_with_plant(model, input->high)) {
            block_line(block, high, "out->high[%s] = $;", id);
        }
        if (moves_with_plant(model, input->cost)) {
            block_line(block, at_middle(&enclosure, input->cost), "out->cost[%s] = $;", id);
        }
    }
    block_end(block, out);
}

/* The value at zero input and the gains, of a piece's room and then of each part. */
typedef struct {
    Ends terms[1 + MAX_NORM_PARTS][1 + MAX_INPUTS];
} PieceRanges;

static void find_ranges(const Model *model, Enclosure *enclosure, int table,
                        const LimitPiece *piece, PieceRanges *out) {
    for (int part = 0; part <= piece->part_count; part++) {
        Expr terms[1 + MAX_INPUTS];
        split_piece_ahead(model, table, piece, part, terms);
        for (int k = 0; k <= model->input_count; k++) {
            out->terms[part][k] = range_of(model, enclosure, terms[k]);
        }
    }
}

/* How far an affine term can be from the one made of its middles. */
static Expr error_of(const Emitter *emitter, const Ends *terms) {
    Graph *graph = emitter->model->graph;
    Expr error = radius_of(graph, terms[0]);
    for (int j = 0; j < emitter->model->input_count; j++) {
        const Expr reach = held_value(emitter, "list->reach[%s]", emitter->input_ids[j]);
        error = add(graph, error, multiply(graph, radius_of(graph, terms[1 + j]), reach));
    }
    return error;
}

static void write_tight_piece(Emitter *emitter, Block *block, const LimitPiece *piece, bool soft,
                              const PieceRanges *ranges) {
    const Model *model = emitter->model;
    Graph *graph = model->graph;
    const Ends *room = ranges->terms[0];
    block_label(block, "terms", "the limit all over the box: at u = 0, then each input's gain");
    /* With one input, a row for each end of its gain gives up nothing. */
    if (model->input_count == 1 && !soft && !piece->part_count) {
        block_line(block, room[0].low, "terms[0][0] = $;");
        for (int end = 0; end < 2 - is_point(room[1]); end++) {
            block_line(block, end ? room[1].high : room[1].low, "terms[0][1] = $;");
            write_piece_call(block, piece, soft);
        }
        return;
    }
    Expr blur = ZERO;
    for (int part = 1; part <= piece->part_count; part++) {
        const Expr error = error_of(emitter, ranges->terms[part]);
        blur = blur == ZERO || error == ZERO ? add(graph, blur, error)
                                             : graph_apply(graph, OP_HYPOT, blur, error);
    }
    const Expr loss = add(graph, error_of(emitter, room), blur);
    for (int part = 0; part <= piece->part_count; part++) {
        for (int k = 0; k <= model->input_count; k++) {
            const Expr middle = middle_of(graph, ranges->terms[part][k]);
            block_line(block, part || k ? middle : subtract(graph, middle, loss),
                       "terms[%d][%d] = $;", part, k);
        }
    }
    write_piece_call(block, piece, soft);
}

static void write_limits_over(Emitter *emitter, Text *out) {
    const Model *model = emitter->model;
    Enclosure enclosure = enclose_site(emitter);
    Block *block = block_begin(emitter, "controller view");
    PieceRanges *ranges = NEW(emitter->arena, PieceRanges, 2 * MAX_LIMIT_PIECES);
    int calls_written = 0;
    for (int i = 0; i < model->limit_count; i++) {
        const Constraint *constraint = limit_constraint(model, i);
        const InputLimit *limit = &model->limits[i];
        model->graph->place = constraint->keep->place;
        if (constraint->table != NO_TABLE) {
            bind_cells(emitter, &enclosure, constraint->table);
        }
        for (int k = 0; k < limit->piece_count; k++) {
            find_ranges(model, &enclosure, constraint->table, &limit->pieces[k], &ranges[k]);
        }
        write_curve_calls(emitter, block, &enclosure, &calls_written);
        begin_limit(emitter, block, constraint);
        for (int k = 0; k < limit->piece_count; k++) {
            write_tight_piece(emitter, block, &limit->pieces[k], constraint->soft, &ranges[k]);
        }
    }
    block_end(block, out);
}

const Slot SET_LIMIT_SLOTS[] = {
    {"bounds_over", write_bounds_over}, {"limits_over", write_limits_over}, {NULL, NULL}};
