/* The layers and the screens, in a group of their own. */
#include <permscope/formats.h>

void psc_io_stack(psc_file *file, size_t wells, psc_stack *stack) {
  if (file->writing ? stack->unplaced : psc_io_has_attribute(file, "screens_unplaced"))
    psc_io_flag(file, "screens_unplaced", &stack->unplaced);
  if (file->writing ? stack->count == 0 : !psc_io_has_group(file, "layers")) return;

  size_t screens = wells;
  psc_io_group(file, "layers");
  psc_io_dimension(file, "layer", &stack->count, PSC_MOST_LAYERS);
  psc_io_dimension(file, "screen", &screens, PSC_MAX_READINGS);
  psc_file_require(file, stack->count > 0 && screens == wells, "the layers");
  psc_io_count(file, "pumped_layer", &stack->pumped, PSC_MOST_LAYERS);
  psc_io_flag(file, "implied", &stack->implied);
  psc_io_number(file, "known_specific_yield", &stack->specific_yield);
  psc_io_names(file, "layer_name", "layer", &stack->names, "name of a layer");
  psc_io_indices(file, "layer_kind", "layer", &stack->kind, PSC_LAYER_KINDS,
                 "0 aquifer, 1 aquitard, 2 unconfined");
  psc_io_doubles(file, "layer_top", "layer", &stack->top, "depth of the top");
  psc_io_doubles(file, "layer_bottom", "layer", &stack->bottom, "depth of the bottom");
  psc_io_doubles(file, "known_conductivity", "layer", &stack->conductivity, "Kh; 0 if inferred");
  psc_io_doubles(file, "known_vertical_conductivity", "layer", &stack->vertical_conductivity,
                 "Kv; 0 if inferred");
  psc_io_doubles(file, "known_specific_storage", "layer", &stack->specific_storage,
                 "Ss; 0 if inferred");
  psc_io_doubles(file, "screen_top", "screen", &stack->screen_top, "depth of a screen's top");
  psc_io_doubles(file, "screen_bottom", "screen", &stack->screen_bottom,
                 "depth of a screen's bottom");
  psc_io_group(file, NULL);
}
