// A released path.
#pragma once
#include "hqam/channel/fading.h"
