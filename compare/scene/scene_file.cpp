#include "compare/scene_file.h"
