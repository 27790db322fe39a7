<?php

namespace Gravure\Grav;

use Grav\Common\Page\Medium\ImageMedium;

/** @internal A placeholder for an `@2x` file while Grav reads a folder, so that Grav renders no smaller copy. */
final class Unrendered extends ImageMedium
{
    public function path($reset = true)
    {
        return $this->get('filepath');
    }
}
