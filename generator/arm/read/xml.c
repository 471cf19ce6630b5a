#include "arm/read/xml.h"

#include <expat.h>
#include <string.h>

#include "arm/robot.h"
#include "base/limits.h"
#include "spec/source.h"

static const char SPACES[] = " \t\r\n";

/* An error must not unwind through expat, so a handler notes it and stops the parser. */
typedef struct {
    Arena *arena;
    XML_Parser parser;
    Place start;                        /* of what expat was given */
    Element **ends[MAX_XML_DEPTH + 1];  /* where the next element at each depth is linked in */
    const Element *open[MAX_XML_DEPTH]; /* those not yet closed */
    int depth;
    enum { FINE, TOO_DEEP, DECLARATIONS } fault;
    Place fault_place;
} XmlReader;

static Place reached(const XmlReader *reader) {
    const int index = (int)XML_GetCurrentByteIndex(reader->parser);
    return (Place){reader->start.source, reader->start.offset + (index > 0 ? index : 0)};
}

static void stop(XmlReader *reader, int fault) {
    reader->fault = fault;
    reader->fault_place = reached(reader);
    XML_StopParser(reader->parser, XML_FALSE);
}

static void on_open(void *closure, const char *tag, const char **attributes) {
    XmlReader *reader = closure;
    if (reader->depth == MAX_XML_DEPTH) {
        stop(reader, TOO_DEEP);
        return;
    }
    const int count = XML_GetSpecifiedAttributeCount(reader->parser);
    Element *element = NEW(reader->arena, Element, 1);
    *element = (Element){.tag = arena_copy(reader->arena, tag, strlen(tag)),
                         .place = reached(reader),
                         .attributes = NEW(reader->arena, const char *, count + 1)};
    for (int i = 0; i < count; i++) {
        element->attributes[i] = arena_copy(reader->arena, attributes[i], strlen(attributes[i]));
    }
    *reader->ends[reader->depth] = element;
    reader->ends[reader->depth] = &element->next;
    reader->open[reader->depth++] = element;
    reader->ends[reader->depth] = &element->first_child;
}

static void on_close(void *closure, const char *tag) {
    (void)tag;
    ((XmlReader *)closure)->depth--;
}

/* If a DOCTYPE names another file, expat drops the entities that it does not know, silently. */
static void on_doctype(void *closure, const char *name, const char *system_id,
                       const char *public_id, int has_declarations) {
    (void)name;
    if (system_id || public_id || has_declarations) {
        stop(closure, DECLARATIONS);
    }
}

static _Noreturn void fail_to_parse(Context *context, const XmlReader *reader,
                                    enum XML_Error error) {
    const Place place = reader->fault_place;
    if (reader->fault == TOO_DEEP) {
        fail_at(context, place, "elements are nested past the limit of %d", MAX_XML_DEPTH);
    }
    if (reader->fault == DECLARATIONS) {
        fail_at(context, place,
                "entities are not expanded, and no other file is opened\n"
                "remove the DOCTYPE, and write out any entity that it declares");
    }
    if (reader->depth > 0 && (error == XML_ERROR_TAG_MISMATCH || error == XML_ERROR_NO_ELEMENTS)) {
        const Element *open = reader->open[reader->depth - 1];
        fail_at(context, place, "this is not valid XML: the <%.80s> on line %d is not closed",
                open->tag, line_of(open->place));
    }
    fail_at(context, place, "this is not valid XML: %s", XML_ErrorString(error));
}

const Element *xml_read(Context *context, const char *path) {
    const Source *source = source_read(context, path, MAX_FILE_BYTES);
    /* XML allows nothing before its declaration, but ROS does. */
    const int start = (int)strspn(source->text, SPACES);
    Element *root = NULL;
    XmlReader reader = {.arena = context->arena,
                        .parser = XML_ParserCreate("UTF-8"),
                        .start = {source, start},
                        .ends = {&root}};
    if (!reader.parser) {
        fail_environment(context, "out of memory");
    }
    XML_SetUserData(reader.parser, &reader);
    XML_SetElementHandler(reader.parser, on_open, on_close);
    XML_SetStartDoctypeDeclHandler(reader.parser, on_doctype);
    XML_Parse(reader.parser, source->text + start, source->length - start, XML_TRUE);
    const enum XML_Error error = XML_GetErrorCode(reader.parser);
    reader.fault_place = reader.fault ? reader.fault_place : reached(&reader);
    XML_ParserFree(reader.parser);
    if (error != XML_ERROR_NONE) {
        fail_to_parse(context, &reader, error);
    }
    return root;
}

static int attribute_index(const Element *element, const char *name) {
    for (int i = 0; element && element->attributes[i]; i += 2) {
        if (same(element->attributes[i], name)) {
            return i;
        }
    }
    return -1;
}

const char *xml_attribute(const Element *element, const char *name) {
    const int index = attribute_index(element, name);
    return index < 0 ? NULL : element->attributes[index + 1];
}

/* The tag is known to be valid, so its values are its quoted parts, in order. */
Place xml_place(const Element *element, const char *name) {
    const char *text = element->place.source->text, *at = text + element->place.offset;
    for (int i = 0, index = attribute_index(element, name); i <= index; i += 2) {
        at = strpbrk(i ? strchr(at, at[-1]) + 1 : at, "'\"") + 1;
    }
    return (Place){element->place.source, (int)(at - text)};
}

const Element *xml_find(const Element *element, const char *tag) {
    while (element && !same(element->tag, tag)) {
        element = element->next;
    }
    return element;
}
