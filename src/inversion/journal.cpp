#include "inversion/journal.hpp"

#include <utility>

#include "core/error.hpp"
#include "core/interruption.hpp"

namespace anisofwi {
namespace {

[[noreturn]] void refuse_state(const std::string& name) {
  refuse("the checkpoint does not suit this run, at {}; start anew with --overwrite", in_quotes(name));
}

}  // namespace

Archive::Archive(std::string prefix, const Model& start, const ArraySink& sink)
    : prefix_(std::move(prefix)), start_(&start), sink_(&sink) {}

Archive::Archive(std::string prefix, const Model& start, SavedArrays& saved)
    : prefix_(std::move(prefix)), start_(&start), saved_(&saved) {}

Archive Archive::within(const std::string& name) const {
  Archive inner = *this;
  inner.prefix_ += "." + name;
  return inner;
}

void Archive::keep(const std::string& name, std::vector<double>& values) const {
  const std::string key = prefix_ + "." + name;
  if (!restores()) return (*sink_)(key, values);
  auto entry = saved_->extract(key);
  if (!entry) refuse_state(key);
  values = std::move(entry.mapped());
}

void Archive::keep_fixed(const std::string& name, std::span<double> values) const {
  if (!restores()) {
    while (!values.empty() && values.back() == 0.0) values = values.first(values.size() - 1);
    return (*sink_)(prefix_ + "." + name, values);
  }
  std::vector<double> saved;
  keep(name, saved);
  if (saved.size() > values.size()) refuse_state(prefix_ + "." + name);
  std::fill(std::ranges::copy(saved, values.begin()).out, values.end(), 0.0);
}

void Archive::keep(const std::string& name, Model& model) const {
  const Archive inner = within(name);
  bool exists = !model.stored.empty();
  inner.keep("exists", exists);
  if (restores()) model = exists ? *start_ : Model{};
  for (const Property property : model.invertible()) {
    Field& field = model.stored.at(property);
    Field other;
    inner.keep(std::string(property_names[property]), field == start_->stored.at(property) ? other : field);
    if (other.empty()) continue;
    if (other.size() != field.size()) refuse_state(inner.prefix_);
    field = std::move(other);
  }
}

void Archive::keep(const std::string& name, Fields& fields) const {
  for (const Property property : property_names.values()) {
    const std::string key = fmt::format("{}.{}", name, property_names[property]);
    if (restores() ? saved_->contains(prefix_ + "." + key) : fields.contains(property)) keep(key, fields[property]);
  }
}

void Archive::keep(const std::string& name, std::optional<double>& number) const {
  if (restores()) number = saved_->contains(prefix_ + "." + name) ? std::optional(0.0) : std::nullopt;
  if (number) keep(name, *number);
}

// Each byte is a number, and a zero ends a line.
void Archive::keep(const std::string& name, std::vector<std::string>& lines) const {
  if (restores()) lines.clear();
  if (restores() ? !saved_->contains(prefix_ + "." + name) : lines.empty()) return;
  std::vector<double> bytes;
  for (const std::string& line : lines) {
    for (const unsigned char byte : std::span(line.c_str(), line.size() + 1)) bytes.push_back(byte);
  }
  keep(name, bytes);
  if (!restores()) return;
  std::string line;
  for (const double byte : bytes) {
    if (!(byte >= 0.0 && byte <= 255.0)) refuse_state(prefix_ + "." + name);
    if (byte == 0.0) {
      lines.push_back(std::exchange(line, {}));
    } else {
      line += static_cast<char>(static_cast<unsigned char>(byte));
    }
  }
}

Journal::Journal(const Model& start, SavedArrays saved, Writer writer)
    : start_(&start), saved_(std::move(saved)), writer_(std::move(writer)) {}

void Journal::loop(const std::string& name, int count, const State& state, const std::function<bool(int)>& step) {
  const std::size_t depth = frames_.size();
  frames_.push_back({fmt::format("{}.{}", depth, name), &state, 0});
  if (!saved_.empty()) {
    const Archive archive(frames_.back().name, *start_, saved_);
    archive.keep("done", frames_.back().done);
    if (frames_.back().done < 0) refuse_state(frames_.back().name);
    state(archive);
    // An earlier release may have kept more.
    std::erase_if(saved_, [&](const auto& entry) { return entry.first.starts_with(frames_[depth].name + "."); });
  }
  while (frames_[depth].done < count) {
    stop_if_interrupted();
    const bool goes_on = step(frames_[depth].done);
    frames_[depth].done = goes_on ? frames_[depth].done + 1 : count;
    if (frames_[depth].done < count || depth == 0) write();
  }
  frames_.pop_back();
}

void Journal::write() {
  if (!writer_) return;
  writer_([&](const ArraySink& sink) {
    for (Frame& frame : frames_) {
      const Archive archive(frame.name, *start_, sink);
      archive.keep("done", frame.done);
      (*frame.state)(archive);
    }
  });
}

}  // namespace anisofwi
