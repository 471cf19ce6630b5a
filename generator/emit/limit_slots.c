/* The limits on the inputs beyond a fixed box. */
#include "emit/block.h"

static const char *const BALL_NAMES[] = {[2] = "DISC", [3] = "BALL"};

static bool has_norm_of(const Model *model, int dimension) {
    for (int i = 0; i < model->limit_count; i++) {
        for (int k = 0; k < model->limits[i].piece_count; k++) {
            if (model->limits[i].pieces[k].part_count == dimension) {
                return true;
            }
        }
    }
    return false;
}

int stacked_row_count(const Model *model) {
    return qp_row_count(model) + (model->input_count > 1 ? limit_qp_rows(model, false) : 0);
}

void plan_limits(Emitter *emitter) {
    const Model *model = emitter->model;
    const int hard = limit_qp_rows(model, false), soft = limit_qp_rows(model, true);
    const bool joint = model->input_count > 1 && (hard || has_rates(model));
    const int widest = has_norm_of(model, 3) ? 3 : has_norm_of(model, 2) ? 2 : 0;
    bool moving = false;
    unsigned uses = 0;
    for (int i = 0; i < model->limit_count; i++) {
        moving |= model->limits[i].kind == LIMIT_BOUND;
        uses |= uses_of(model->graph, limit_constraint(model, i)->margin);
    }
    const bool policies = model->backup.policy_count && (hard || moving || has_rates(model));
    set_flag(emitter, "limited_policies", policies);
    set_flag(emitter, "folds_limits", hard && (policies || !joint));
    set_flag(emitter, "limits_use_state", uses & USES(VAR_STATE));
    set_flag(emitter, "input_limits", model->limit_count > 0);
    set_flag(emitter, "moving_bounds", moving);
    set_flag(emitter, "rates", has_rates(model));
    set_flag(emitter, "hard_limits", hard);
    set_flag(emitter, "soft_limits", soft);
    set_flag(emitter, "limit_rows", hard || soft);
    set_flag(emitter, "norms", widest);
    /* The nearest allowed input is then not found by clamping each input alone. */
    set_flag(emitter, "joint_limits", joint);
    /* The allowed inputs are then no measure of what the inputs can do in a few periods. */
    set_flag(emitter, "narrowed", joint || has_rates(model));
    set_number(emitter, "limit_terms", 1 + widest);
    set_number(emitter, "soft_limit_rows", soft);
    set_number(emitter, "stacked_rows", stacked_row_count(model));
}

void write_widest(Block *block, Expr bound, int side, const char *target) {
    if (bound == NO_EXPR) {
        block_line(block, NO_EXPR, "%s = %sLARGEST;", target, side < 0 ? "-" : "");
    } else {
        block_line(block, bound, "%s = $;", target);
    }
}

static void write_moving_bounds(Emitter *emitter, Text *out) {
    const Model *model = emitter->model;
    Block *block = block_begin(emitter, "controller t state");
    for (int j = 0; j < model->input_count; j++) {
        const Input *input = &model->inputs[j];
        const Expr values[] = {input->low, input->high, input->cost};
        static const char *const fields[] = {"low", "high", "cost"};
        block_subject(block, input->name);
        for (int k = 0; k < COUNT_OF(values); k++) {
            if (moves_with_plant(model, values[k])) {
                block_line(block, values[k], "out->%s[%s] = $;", fields[k], emitter->input_ids[j]);
            }
        }
    }
    block_end(block, out);
}

static void write_facets(Emitter *emitter, Text *out) {
    for (int dimension = 2; dimension <= MAX_NORM_PARTS; dimension++) {
        if (!has_norm_of(emitter->model, dimension)) {
            continue;
        }
        const Facets facets = facets_of(dimension);
        text_format(out, "static const real %s_FACETS[] = {\n", BALL_NAMES[dimension]);
        for (int i = 0; i < facets.count; i++) {
            text_format(out, "    %s,", c_literal(emitter, facet_distance(dimension), NOWHERE));
            /* Few digits, so that no libm's last place shows in the output. */
            for (int k = 0; k < dimension; k++) {
                text_format(out, " %.7f%s,", facets.normals[i][k], emitter->single ? "f" : "");
            }
            text_add(out, "\n");
        }
        text_add(out, "};\n");
    }
}

void write_piece_call(Block *block, const LimitPiece *piece, bool soft) {
    const char *role = soft ? "SOFT" : "HARD";
    if (piece->part_count) {
        block_line(block, NO_EXPR, "add_norm(list, %s, terms, %d, %s_FACETS, %d);", role,
                   piece->part_count, BALL_NAMES[piece->part_count],
                   facets_of(piece->part_count).count);
    } else {
        block_line(block, NO_EXPR, "add_limit(list, %s, terms[0]);", role);
    }
}

void begin_limit(Emitter *emitter, Block *block, const Constraint *constraint) {
    const Model *model = emitter->model;
    block_section(block,
                  arena_format(emitter->arena, "%s: %s", constraint->name,
                               comment_text(emitter->arena, constraint->keep->text)),
                  constraint->table, NULL);
    block_subject(block, constraint->name);
    model->graph->place = constraint->keep->place;
    if (constraint->table == NO_TABLE) {
        return;
    }
    /* A cell that is not finite could hide behind a min or a max. */
    const Table *table = &model->tables[constraint->table];
    Expr sum = ZERO;
    for (int k = 0; k < table->column_count; k++) {
        sum = add(model->graph, sum, table->columns[k].variable);
    }
    block_line(block, sum, "list->finite &= poison($) == %s;", c_literal(emitter, 0, NOWHERE));
}

static void write_piece(const Model *model, Block *block, const Constraint *constraint,
                        const LimitPiece *piece) {
    for (int part = 0; part <= piece->part_count; part++) {
        Expr terms[1 + MAX_INPUTS];
        split_piece_ahead(model, constraint->table, piece, part, terms);
        block_label(block, arena_format(model->context->arena, "terms[%d]", part),
                    "%s at u = 0, then its gain for each input",
                    part > 0            ? "a part of the norm"
                    : piece->part_count ? "the norm's bound"
                                        : "the margin");
        for (int k = 0; k <= model->input_count; k++) {
            block_line(block, terms[k], "terms[%d][%d] = $;", part, k);
        }
    }
    write_piece_call(block, piece, constraint->soft);
}

static void write_limit_rows(Emitter *emitter, Text *out) {
    const Model *model = emitter->model;
    Block *block = block_begin(emitter, "controller t ahead state");
    for (int i = 0; i < model->limit_count; i++) {
        begin_limit(emitter, block, limit_constraint(model, i));
        for (int k = 0; k < model->limits[i].piece_count; k++) {
            write_piece(model, block, limit_constraint(model, i), &model->limits[i].pieces[k]);
        }
    }
    block_end(block, out);
}

const Slot LIMIT_SLOTS[] = {{"bounds_here", write_moving_bounds},
                            {"facets", write_facets},
                            {"limits_here", write_limit_rows},
                            {NULL, NULL}};
