// A released path.
#pragma once
#include "hqam/coding/code.h"
