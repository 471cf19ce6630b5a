#include "emit/block.h"

#include <string.h>

#include "emit/local_names.h"

/* An expression longer than this is split at a named constant. */
enum { LONGEST_INLINE = 76 };

typedef struct {
    const char *of_statements, *of_constants;
} Label;

typedef struct {
    const char *text;
    Expr expr; /* NO_EXPR for plain text */
    const char *subject;
    const Label *label;
} Statement;

/* Lines of code, and the last heading among them. */
typedef struct {
    Text text;
    const char *heading;
} Lines;

typedef struct {
    const char *comment, *if_inactive;
    int table;
    Statement *statements;
    int count;
    const char *head; /* of the `if` or `for` around the statements from `nested` on, or NULL */
    int nested;
} Section;

/* What the block knows about one node of the graph. */
typedef struct {
    Code code;   /* empty until it has been written */
    int readers; /* counted anew in each loop for a node that depends on columns */
    bool read_in_loop;
} Usage;

typedef struct {
    Expr expr;
    const char *code;
} Assumption;

struct Block {
    Emitter *emitter;
    Graph *graph;
    const char *arguments;
    Section *sections;
    int section_count;
    Assumption *assumptions;
    int assumption_count;
    Usage *usages;
    LocalNames *names;
    const char *subject; /* of the statement being added or written */
    const Label *label;  /* likewise */
    bool unrolled, delayed;
    int indent;       /* of the next statement */
    Lines body, loop; /* the function so far, and the inside of the loop being written */
};

Block *block_begin(Emitter *emitter, const char *arguments) {
    Arena *arena = emitter->arena;
    Block *block = NEW(arena, Block, 1);
    *block = (Block){.emitter = emitter,
                     .graph = emitter->model->graph,
                     .arguments = arguments,
                     .body = {.text = {.arena = arena}}};
    block_section(block, NULL, NO_TABLE, NULL);
    return block;
}

void block_section(Block *block, const char *comment, int table, const char *if_inactive) {
    *APPEND(block->emitter->arena, block->sections, block->section_count) =
        (Section){.comment = comment, .table = table, .if_inactive = if_inactive};
    block->label = NULL;
}

void block_subject(Block *block, const char *name) {
    block->subject = name;
}

void block_label(Block *block, const char *what, const char *meaning_format, ...) {
    Arena *arena = block->emitter->arena;
    Text heading = {.arena = arena};
    va_list arguments;
    text_format(&heading, "%s: ", what);
    va_start(arguments, meaning_format);
    text_vformat(&heading, meaning_format, arguments);
    va_end(arguments);
    Label *label = NEW(arena, Label, 1);
    *label = (Label){heading.data, arena_format(arena, "for %s", what)};
    block->label = label;
}

const char *block_constraint(Block *block, int index, const char *if_inactive_format) {
    Arena *arena = block->emitter->arena;
    const Constraint *constraint = &block->emitter->model->constraints[index];
    const char *id = has_flag(block->emitter, "plant")
                         ? arena_format(arena, "%d", constraint->first_row)
                         : block->emitter->constraint_ids[index];
    const char *row = constraint->table == NO_TABLE ? id : arena_format(arena, "%s + i", id);
    block_section(block,
                  arena_format(arena, "%s: %s", constraint->name,
                               comment_text(arena, constraint->keep->text)),
                  constraint->table,
                  if_inactive_format ? arena_format(arena, if_inactive_format, row) : NULL);
    block_subject(block, constraint->name);
    block->graph->place = constraint->keep->place;
    return row;
}

void block_line(Block *block, Expr expr, const char *format, ...) {
    Arena *arena = block->emitter->arena;
    Section *section = &block->sections[block->section_count - 1];
    Text statement = {.arena = arena};
    va_list arguments;
    va_start(arguments, format);
    text_vformat(&statement, format, arguments);
    va_end(arguments);
    if (block->delayed && expr != NO_EXPR && section->table != NO_TABLE) {
        const Model *model = block->emitter->model;
        const Expr delay = graph_constant(block->graph, model->uncertainty.delay * model->period);
        expr = with_table_ahead(model, section->table, expr, delay);
    }
    *APPEND(arena, section->statements, section->count) =
        (Statement){statement.data, expr, block->subject, block->label};
}

void block_unroll(Block *block) {
    block->unrolled = true;
}

void block_pass_delay(Block *block) {
    block->delayed = block->emitter->model->uncertainty.delay > 0;
}

void block_nest(Block *block, const char *head) {
    Section *section = &block->sections[block->section_count - 1];
    section->head = head;
    section->nested = section->count;
}

void block_assume(Block *block, Expr expr, const char *code) {
    *APPEND(block->emitter->arena, block->assumptions, block->assumption_count) =
        (Assumption){expr, code};
}

static void write_heading(Lines *out, int indent, const char *heading) {
    if (heading != out->heading) {
        text_format(&out->text, "%*s/* %s */\n", indent, "", heading);
        out->heading = heading;
    }
}

static void make_constant(Block *block, Expr expr) {
    Usage *usage = &block->usages[expr];
    const char *name = local_names_claim(block->names, expr, block->subject);
    const bool inside = uses_columns(block->graph, expr);
    Lines *out = inside ? &block->loop : &block->body;
    const int indent = inside ? block->indent : 4;
    if (block->label) {
        write_heading(out, indent, block->label->of_constants);
    }
    text_format(&out->text, "%*sconst real %s = %s;\n", indent, "", name, usage->code.text);
    usage->code = (Code){name, PRECEDENCE_NAME};
}

static Code operation_code(Block *block, const Node *node) {
    for (;;) {
        Code args[3] = {{"", 0}, {"", 0}, {"", 0}};
        int longest = -1;
        for (int k = 0; k < op_arity(node->op); k++) {
            args[k] = block->usages[node->args[k]].code;
            if (args[k].precedence != PRECEDENCE_NAME &&
                !is_constant(block->graph, node->args[k]) &&
                (longest < 0 || strlen(args[k].text) > strlen(args[longest].text))) {
                longest = k;
            }
        }
        const Code code = c_operation(block->emitter, node, args);
        if (strlen(code.text) <= LONGEST_INLINE || longest < 0) {
            return code;
        }
        make_constant(block, node->args[longest]);
    }
}

static void write_node(Block *block, Expr expr) {
    const Node *node = &block->graph->nodes[expr];
    Usage *usage = &block->usages[expr];
    if (node->op == OP_CONSTANT) {
        usage->code =
            (Code){c_spread(block->emitter, c_literal(block->emitter, node->value, node->place)),
                   node->value < 0 ? PRECEDENCE_SIGN : PRECEDENCE_NAME};
    } else if (node->op == OP_VARIABLE) {
        usage->code = (Code){c_variable(block->emitter, node), PRECEDENCE_NAME};
        if (node->name && node->kind != VAR_TIME) {
            make_constant(block, expr);
        }
    } else {
        usage->code = operation_code(block, node);
        const bool just_a_sign =
            node->op == OP_NEG && block->usages[node->args[0]].code.precedence == PRECEDENCE_NAME;
        if (node->name || (!just_a_sign && (usage->readers > 1 || usage->read_in_loop))) {
            make_constant(block, expr);
        }
    }
}

static bool is_written(const void *closure, Expr expr) {
    return ((const Block *)closure)->usages[expr].code.text != NULL;
}

static const Expr *roots_of(const Block *block, const Section *section) {
    Expr *roots = NEW(block->emitter->arena, Expr, section->count);
    for (int i = 0; i < section->count; i++) {
        roots[i] = section->statements[i].expr == NO_EXPR ? ZERO : section->statements[i].expr;
    }
    return roots;
}

static Order order_of(const Block *block, const Section *section,
                      bool (*is_known)(const void *, Expr)) {
    return graph_order_unknown(block->graph, roots_of(block, section), section->count, is_known,
                               block);
}

static void note_reader(Block *block, Expr expr, bool from_loop) {
    block->usages[expr].readers++;
    block->usages[expr].read_in_loop |= from_loop && !uses_columns(block->graph, expr);
}

static bool is_counted(const void *closure, Expr expr) {
    return ((const Block *)closure)->usages[expr].readers > 0;
}

static void count_readers(Block *block, const Section *section) {
    const Order order = order_of(block, section, is_counted);
    for (int i = 0; i < order.count; i++) {
        const Node *node = &block->graph->nodes[order.nodes[i]];
        for (int k = 0; k < op_arity(node->op); k++) {
            note_reader(block, node->args[k], uses_columns(block->graph, order.nodes[i]));
        }
    }
    for (int i = 0; i < section->count; i++) {
        if (section->statements[i].expr != NO_EXPR) {
            note_reader(block, section->statements[i].expr, section->table != NO_TABLE);
        }
    }
}

static void forget_loop(Block *block, const Section *section) {
    const Order order = graph_order_in_loop(block->graph, roots_of(block, section), section->count);
    for (int i = 0; i < order.count; i++) {
        block->usages[order.nodes[i]] = (Usage){.readers = 0};
    }
}

static void write_loop(Block *block, const Section *section) {
    const Emitter *emitter = block->emitter;
    const char *table = emitter->table_fields[section->table];
    if (block->unrolled &&
        emitter->model->tables[section->table].capacity <= LARGEST_UNROLLED_TABLE) {
        text_format(&block->body.text, "    %s_UNROLLED_LONG\n", emitter->prefix);
    }
    text_format(&block->body.text, "    for (int i = 0; i < %s; i++) {\n",
                emitter->capacity_ids[section->table]);
    text_format(&block->body.text, "        const %s_%s_entry *entry = &%s%s[i];\n",
                emitter->model->name, table,
                has_flag(emitter, "plant") ? "cells->" : "controller->tables.", table);
    text_add(&block->body.text, "        if (!entry->active) {\n");
    if (section->if_inactive) {
        text_format(&block->body.text, "            %s\n", section->if_inactive);
    }
    text_format(&block->body.text, "            continue;\n        }\n%s    }\n",
                text_string(&block->loop.text));
}

static void write_nodes(Block *block, const Section *section) {
    const Order order = order_of(block, section, is_written);
    /* The spec's variables first, as a legend for what follows. */
    block->label = NULL;
    for (int i = 0; i < order.count; i++) {
        block->subject = section->statements[0].subject;
        if (block->graph->nodes[order.nodes[i]].op == OP_VARIABLE) {
            write_node(block, order.nodes[i]);
        }
    }
    /* The order takes one statement after another. ZERO stands in for those that are plain. */
    const Statement *reader = section->statements;
    for (int i = 0; i < order.count; i++) {
        const Expr expr = order.nodes[i];
        if (block->graph->nodes[expr].op == OP_VARIABLE) {
            continue;
        }
        while (expr != ZERO && (reader->expr == NO_EXPR || is_written(block, reader->expr))) {
            reader++;
        }
        block->subject = reader->subject;
        block->label = reader->label;
        write_node(block, expr);
    }
}

static void write_statements(Block *block, const Section *section, Lines *out) {
    write_nodes(block, section);
    for (int i = 0; i < section->count; i++) {
        const Statement *statement = &section->statements[i];
        const int before = (int)strcspn(statement->text, "$");
        const bool plain = statement->expr == NO_EXPR;
        if (statement->label && !plain) {
            write_heading(out, block->indent, statement->label->of_statements);
        }
        text_format(&out->text, "%*s%.*s%s%s\n", block->indent, "", before, statement->text,
                    plain ? "" : block->usages[statement->expr].code.text,
                    plain ? "" : statement->text + before + 1);
    }
}

static void write_section(Block *block, const Section *section) {
    const bool loops = section->table != NO_TABLE;
    Lines *out = loops ? &block->loop : &block->body;
    block->loop = (Lines){.text = {.arena = block->emitter->arena}};
    block->indent = loops ? 8 : 4;
    if (section->comment) {
        text_format(&block->body.text, "%s    /* %s */\n", block->body.text.length ? "\n" : "",
                    section->comment);
    }
    if (loops) {
        count_readers(block, section);
    } else {
        /* Later sections may share any of these, so none can go inside the branch. */
        write_nodes(block, section);
    }
    Section always = *section;
    always.count = section->head ? section->nested : section->count;
    write_statements(block, &always, out);
    if (section->head) {
        const Section rest = {.statements = section->statements + always.count,
                              .count = section->count - always.count};
        text_format(&out->text, "%*s%s {\n", block->indent, "", section->head);
        block->indent += 4;
        write_statements(block, &rest, out);
        text_format(&out->text, "%*s}\n", block->indent - 4, "");
    }
    if (loops) {
        write_loop(block, section);
        forget_loop(block, section);
    }
}

static void find_subjects(Block *block) {
    block->names = local_names_create(block->emitter);
    for (int i = 0; i < block->section_count; i++) {
        for (int k = 0; k < block->sections[i].count; k++) {
            const Statement *statement = &block->sections[i].statements[k];
            if (statement->expr != NO_EXPR) {
                local_names_note_use(block->names, statement->expr, statement->subject);
            }
        }
    }
    local_names_find_subjects(block->names, is_written, block);
}

void block_end(Block *block, Text *out) {
    Arena *arena = block->emitter->arena;
    block->usages = NEW(arena, Usage, block->graph->count);
    for (int i = 0; i < block->assumption_count; i++) {
        block->usages[block->assumptions[i].expr] =
            (Usage){.code = {block->assumptions[i].code, PRECEDENCE_NAME}, .readers = 1};
    }
    find_subjects(block);
    for (int i = 0; i < block->section_count; i++) {
        count_readers(block, &block->sections[i]);
        forget_loop(block, &block->sections[i]);
    }
    for (int i = 0; i < block->section_count; i++) {
        if (block->sections[i].count > 0) {
            write_section(block, &block->sections[i]);
        }
    }
    add_void_casts(out, block->arguments, text_string(&block->body.text));
    text_add(out, text_string(&block->body.text));
}
