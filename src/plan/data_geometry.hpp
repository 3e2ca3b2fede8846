#pragma once

// Where a job's data were recorded, in the coordinates of its grid.

#include <span>
#include <string>
#include <vector>

#include "core/progress.hpp"
#include "io/records/map_frame.hpp"
#include "io/records/observations.hpp"

namespace anisofwi {

/// The shots that [survey] places. They have no receivers if it gives sources alone.
struct StatedShots {
  std::string place;
  std::vector<Shot> shots;
  bool streamer = false;
};

/// Gives the stored shots of `files`, in order, the positions of `stated`. Without receivers, it takes their offsets.
void take_positions(std::span<RecordFile> files, const StatedShots& stated);

/// Moves positions from the map to the grid. In 2D, refuses those that leave the x axis unless `choice` has a line.
void move_onto_grid(std::span<RecordFile> files, const FrameChoice& choice, const Grid& grid, Progress& progress);

/// Leaves out the traces whose source or receiver is beside the grid, and returns their number.
std::size_t crop_to_grid(std::span<RecordFile> files, const Grid& grid);

/// Refuses positions off the grid, or all within one cell, with the likely cause.
void check_data_on_grid(const Observations& data, const Grid& grid, Progress& progress);

/// Refuses stated positions that are not those of the data.
void check_against_data(const StatedShots& stated, const Observations& data, const Grid& grid);

}  // namespace anisofwi
