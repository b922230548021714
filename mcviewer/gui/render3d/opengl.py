"""Whether the 3D view can draw here. VTK does not say: without a context it draws nothing, or crashes."""

from functools import cache

from PySide6.QtGui import QGuiApplication, QOffscreenSurface, QOpenGLContext, QSurfaceFormat

NEEDED = 3, 2


def request_format() -> None:
    """Ask for the context that VTK needs. On Wayland that must happen before any window exists."""
    wanted = QSurfaceFormat()
    wanted.setRenderableType(QSurfaceFormat.RenderableType.OpenGL)
    wanted.setProfile(QSurfaceFormat.OpenGLContextProfile.CoreProfile)
    wanted.setVersion(*NEEDED)
    wanted.setDepthBufferSize(24)
    QSurfaceFormat.setDefaultFormat(wanted)


@cache
def obstacle() -> str | None:
    """Why OpenGL cannot be used, or None if it can."""
    platform = QGuiApplication.platformName()
    if platform in ("offscreen", "minimal", "vnc", "linuxfb"):
        return f"Qt's {platform} platform has no OpenGL"
    context, surface = QOpenGLContext(), QOffscreenSurface()
    surface.create()
    if not context.create() or not context.makeCurrent(surface):
        return "the graphics driver gave no OpenGL 3.2 context"
    version = context.format().majorVersion(), context.format().minorVersion()
    context.doneCurrent()
    if context.isOpenGLES() or version < NEEDED:
        kind = "OpenGL ES" if context.isOpenGLES() else "OpenGL"
        return f"the graphics driver offers {kind} {version[0]}.{version[1]}, not 3.2"
    return None
