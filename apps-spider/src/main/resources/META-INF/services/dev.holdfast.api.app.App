dev.holdfast.apps.spider.SpiderApp
