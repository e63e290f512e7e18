from rooster_daemon.main import main

raise SystemExit(main())
