#pragma once

// The sizes of buffer on which the mock driver misbehaves.
enum FaultyBufferSize {
  crashesDriver = 1301,
  hangsDriver = 1302,
  losesDevice = 1303,
  killsParent = 1304,
  damagesDriver = 1305,
  crashesDamagedDriver = 1306
};
