"""What each op does. Nothing here touches a socket or a solver."""
