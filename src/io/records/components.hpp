#pragma once

// Between what headers say that a trace measures, and the program's components.

#include <optional>
#include <vector>

#include "io/records/record_file.hpp"

namespace anisofwi {

/// A trace that does not say is pressure, and a geophone that does not say measures velocity. Cross-line and auxiliary
/// traces are no component.
std::optional<Component> component_of(const TraceSamples& samples);

void set_component(TraceSamples& samples, Component component);

/// Those of the traces that are not flagged as dead, in the program's order.
std::vector<Component> components_of(const StoredShot& shot);

bool has_unlabelled_traces(const RecordFile& file);

/// Says what the unlabelled traces of a file are, or all of them if they are of one kind. Several labels go in turn to
/// the traces that a shot has at one position. It adds a warning to the file's if they contradict its units.
void label_traces(RecordFile& file, const std::vector<Component>& labels);

/// Takes geophones that do not say what they measure for displacement, where that alone is `wanted`.
void assume_motion(RecordFile& file, const std::vector<Component>& wanted);

/// Gives every trace the gain of the first that is in use, or of the first of one component, and puts the rest of its
/// gain into its samples. Returns that gain.
float even_out_gains(RecordFile& file, std::optional<Component> only);

}  // namespace anisofwi
