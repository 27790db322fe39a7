<?php

namespace Gravure\Grav;

use Grav\Common\Page\Medium\ImageMedium;

/** @internal A Grav image that the origin renders. */
final class OriginImage extends ImageMedium
{
    use RendersAtOrigin;
}
