/* The one use of expat. */
#include <permscope/tables/xml.h>

#include <expat.h>
#include <string.h>

/* expat holds a whole tag in memory, and reads an unfinished one again with each piece. */
enum { PIECE = 1 << 18, LONGEST_TAG = 1 << 22 };

struct psc_xml {
  psc_scope *scope;
  const char *path;
  psc_xml_handler handler;
  XML_Parser parser;
  psc_status status;
  size_t depth, length;
  size_t silent; /* bytes fed since the last event */
  char text[PSC_MAX_XML_TEXT + 1];
};

static const char *local_name(const char *name) {
  const char *colon = strchr(name, ':');
  return colon ? colon + 1 : name;
}

const char *psc_xml_attribute(const char **attributes, const char *name) {
  for (; *attributes; attributes += 2)
    if (strcmp(local_name(attributes[0]), name) == 0) return attributes[1];
  return "";
}

bool psc_xml_flag(const char **attributes, const char *name) {
  const char *value = psc_xml_attribute(attributes, name);
  return strcmp(value, "1") == 0 || strcmp(value, "true") == 0 || strcmp(value, "on") == 0;
}

size_t psc_xml_line(const psc_xml *xml) {
#if XML_MAJOR_VERSION * 100 + XML_MINOR_VERSION >= 209
  return (size_t)XML_GetCurrentLineNumber64(xml->parser);
#else
  return XML_GetCurrentLineNumber(xml->parser);
#endif
}

static void record(psc_xml *xml, psc_status status) {
  xml->silent = 0;
  if (status == PSC_OK) return;
  xml->status = status;
  XML_StopParser(xml->parser, XML_FALSE);
}

static void on_start(void *data, const char *name, const char **attributes) {
  psc_xml *xml = data;
  if (xml->status != PSC_OK) return;
  xml->length = 0;
  if (++xml->depth > PSC_MAX_XML_DEPTH)
    record(xml, PSC_FAIL(xml->scope, "%s:%zu: the XML is nested deeper than the limit of %d",
                         xml->path, psc_xml_line(xml), PSC_MAX_XML_DEPTH));
  else if (xml->handler.start)
    record(xml, xml->handler.start(xml->handler.context, local_name(name), attributes));
}

static void on_end(void *data, const char *name) {
  psc_xml *xml = data;
  if (xml->status != PSC_OK) return;
  xml->text[xml->length] = '\0';
  xml->length = 0;
  xml->depth--;
  if (xml->handler.end)
    record(xml, xml->handler.end(xml->handler.context, local_name(name), xml->text, xml));
}

static void on_text(void *data, const char *text, int length) {
  psc_xml *xml = data;
  if (xml->status != PSC_OK) return;
  if (xml->length + (size_t)length > PSC_MAX_XML_TEXT) {
    record(xml, PSC_FAIL(xml->scope, "%s:%zu: an XML element is longer than the limit of %d bytes",
                         xml->path, psc_xml_line(xml), PSC_MAX_XML_TEXT));
    return;
  }
  memcpy(xml->text + xml->length, text, (size_t)length);
  xml->length += (size_t)length;
}

static void on_doctype(void *data, const char *name, const char *system, const char *public,
                       int internal) {
  (void)name, (void)system, (void)public, (void)internal;
  psc_xml *xml = data;
  record(xml, PSC_FAIL(xml->scope,
                       "%s:%zu: the XML has a DOCTYPE, and entities are never loaded; export the "
                       "file again",
                       xml->path, psc_xml_line(xml)));
}

static void release(void *parser) {
  XML_ParserFree(parser);
}

psc_status psc_xml_new(psc_scope *scope, const char *path, const psc_xml_handler *handler,
                       psc_xml **xml) {
  psc_xml *x;
  PSC_NEW(scope, x, 1);
  x->scope = scope;
  x->path = path;
  x->handler = *handler;
  x->parser = XML_ParserCreate(handler->encoding);
  if (!x->parser) return PSC_FAIL(scope, "out of memory");

  XML_SetUserData(x->parser, x);
  XML_SetElementHandler(x->parser, on_start, on_end);
  XML_SetCharacterDataHandler(x->parser, on_text);
  XML_SetStartDoctypeDeclHandler(x->parser, on_doctype);
  *xml = x;
  return psc_defer(scope, release, x->parser);
}

psc_status psc_xml_feed(psc_xml *xml, const char *bytes, size_t size, bool last) {
  do {
    const size_t piece = psc_min(size, PIECE);
    size -= piece;
    xml->silent += piece;
    const bool parsed = XML_Parse(xml->parser, bytes, (int)piece, last && size == 0);
    PSC_TRY(xml->status);
    if (!parsed)
      return PSC_FAIL(xml->scope, "%s:%zu: the XML is damaged or cut off (%s); save it again",
                      xml->path, psc_xml_line(xml), XML_ErrorString(XML_GetErrorCode(xml->parser)));
    if (xml->silent > LONGEST_TAG)
      return PSC_FAIL(xml->scope, "%s:%zu: an XML tag is longer than the limit of %d bytes",
                      xml->path, psc_xml_line(xml), LONGEST_TAG);
    bytes += piece;
  } while (size > 0);
  return PSC_OK;
}
