/* XML through expat, within limits. A DOCTYPE is refused, so no entity is ever defined or loaded.
 */
#ifndef PERMSCOPE_TABLES_XML_H
#define PERMSCOPE_TABLES_XML_H

#include <permscope/base.h>

enum { PSC_MAX_XML_DEPTH = 64, PSC_MAX_XML_TEXT = 1 << 17 };

typedef struct psc_xml psc_xml;

/* Names come without their prefixes. Either function may be NULL. */
typedef struct {
  psc_status (*start)(void *context, const char *name, const char **attributes);
  /* `text` is what the element holds after its last child, if it has any. */
  psc_status (*end)(void *context, const char *name, const char *text, const psc_xml *xml);
  void *context;
  const char *encoding; /* in place of the declared one, or NULL */
} psc_xml_handler;

psc_status psc_xml_new(psc_scope *scope, const char *path, const psc_xml_handler *handler,
                       psc_xml **xml);
/* Takes the document piece by piece. */
psc_status psc_xml_feed(psc_xml *xml, const char *bytes, size_t size, bool last);
size_t psc_xml_line(const psc_xml *xml);
/* An attribute's value, or "". */
const char *psc_xml_attribute(const char **attributes, const char *name);
bool psc_xml_flag(const char **attributes, const char *name);

#endif
