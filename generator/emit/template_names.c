/* Finds the identifiers of the C templates. This needs no parser, only the depth of brackets. */
#include <ctype.h>
#include <pthread.h>
#include <string.h>

#include "emit/embedded.h"
#include "emit/reserved.h"

enum { DEEPEST = 16 };

typedef struct {
    const char *at;
    int braces, parentheses;
    bool in_enum;
    bool has_insert;    /* in the declaration being read */
    const char **words; /* of that declaration */
    int word_count;
    int statement_start[DEEPEST]; /* in `words`, at each depth of braces */
} Scanner;

/* The templates never change, so they are read once, and this lasts as long as the program. */
static Arena lasting;
static TemplateNames names = {{.arena = &lasting}, {.arena = &lasting}, {.arena = &lasting}};

static const char *after(const char *at, const char *end) {
    const char *found = strstr(at, end);
    return found ? found + strlen(end) : at + strlen(at);
}

static size_t word_length(const char *at) {
    size_t length = 0;
    while (isalnum((unsigned char)at[length]) || at[length] == '_') {
        length++;
    }
    return length;
}

static void read_word(Scanner *scanner, size_t length) {
    const char *word = arena_copy(&lasting, scanner->at, length);
    if (starts_with(word, "ccbf_") || starts_with(word, "CCBF_")) {
        map_put(&names.publics, word, word);
    } else if (scanner->in_enum || (scanner->braces == 0 && scanner->parentheses == 0)) {
        map_put(&names.globals, word, word);
        scanner->in_enum |= same(word, "enum");
    } else {
        *APPEND(&lasting, scanner->words, scanner->word_count) = word;
    }
}

static void read_punctuation(Scanner *scanner, char mark) {
    /* Counting alone would go wrong where both branches of a //@if open a block. */
    const bool ends_all = mark == '}' && scanner->at[-1] == '\n';
    scanner->braces = ends_all ? 0 : scanner->braces + (mark == '{') - (mark == '}');
    scanner->parentheses += (mark == '(') - (mark == ')');
    scanner->in_enum &= mark != '}';
    if (scanner->braces > 0 && scanner->braces < DEEPEST && scanner->parentheses == 0 &&
        strchr("{;}", mark)) {
        int *start = &scanner->statement_start[scanner->braces];
        /* What a block declares is out of scope by the time of an insert that follows it. The
         * brace of an initialiser, unlike a block's, does not end its line. */
        const bool ends_block = mark == '}' && scanner->at[1] == '\n';
        scanner->word_count = ends_block && !scanner->has_insert ? *start : scanner->word_count;
        *start = scanner->word_count;
    }
    if (scanner->braces > 0 || (mark != '}' && mark != ';')) {
        return;
    }
    for (int i = 0; i < scanner->word_count && scanner->has_insert; i++) {
        map_put(&names.locals, scanner->words[i], scanner->words[i]);
    }
    *scanner = (Scanner){.at = scanner->at};
}

/* Returns what follows the comment, directive, string, member, word or character. */
static const char *read_token(Scanner *scanner) {
    const char *at = scanner->at;
    if (*at == ' ') {
        return at + strspn(at, " ");
    }
    const size_t length = word_length(at);
    if (*at == 'e' && starts_with(at, "extern \"C\"")) {
        return after(at, "\n");
    }
    if (length > 0) {
        if (!isdigit((unsigned char)*at)) {
            read_word(scanner, length);
        }
        return at + length;
    }
    if (!strchr("#/@\".-", *at)) {
        read_punctuation(scanner, *at);
        return at + 1;
    }
    if (starts_with(at, "#define ")) {
        return at + strlen("#define ");
    }
    if (*at == '#' || starts_with(at, "//")) {
        scanner->has_insert |= scanner->braces > 0 && starts_with(at, "//@insert");
        return after(at, "\n");
    }
    if (starts_with(at, "/*") || *at == '@' || *at == '"') {
        return after(at + 1, *at == '/' ? "*/" : *at == '@' ? "}" : "\"");
    }
    if (*at == '.' || starts_with(at, "->")) {
        at += *at == '.' ? 1 : 2;
        return at + word_length(at);
    }
    return at + 1;
}

static void read_templates(void) {
    for (const EmbeddedFile *file = EMBEDDED_FILES; file->path; file++) {
        if (starts_with(file->path, "controller/") || starts_with(file->path, "simulation/") ||
            starts_with(file->path, "lanes/")) {
            for (Scanner scanner = {.at = (const char *)file->text}; *scanner.at;) {
                scanner.at = read_token(&scanner);
            }
        }
    }
}

const TemplateNames *template_names(void) {
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, read_templates);
    return &names;
}
