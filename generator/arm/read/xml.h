/* An XML file as a tree of elements with their places. Text between the tags is dropped. */
#ifndef CCBF_ARM_READ_XML_H
#define CCBF_ARM_READ_XML_H

#include "base/context.h"

typedef struct Element Element;
struct Element {
    const char *tag;
    Place place;
    const char **attributes; /* names and values in turn, then NULL */
    Element *first_child, *next;
};

/* Expands no entity but XML's own five, and opens no other file. */
const Element *xml_read(Context *context, const char *path);

/* NULL if it has none. */
const char *xml_attribute(const Element *element, const char *name);
/* Where the attribute's value starts, or else the element. */
Place xml_place(const Element *element, const char *name);
/* `element`, or the first sibling after it, that has the tag; NULL if none has. */
const Element *xml_find(const Element *element, const char *tag);

#endif
