// A released path.
#pragma once
#include "hqam/diversity/antennas.h"
